"""Free positions of equal amplitude on a plane."""
