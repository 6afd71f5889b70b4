"""Regions on the Earth, as the array sees them."""
