"""Several sizes of feed in one array, in rings or at free positions."""
