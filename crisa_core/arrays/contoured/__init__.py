"""Arrays for regions on the Earth. Every element has a phase of its own, in rings or at free positions."""
