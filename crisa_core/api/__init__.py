"""What Python programs and the commands call, and the results that they get back."""
