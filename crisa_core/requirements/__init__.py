"""A design compiled into what a layout must do. The verdict and the penalty both read it."""
