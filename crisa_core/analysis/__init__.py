"""Patterns of any layout, and the verdict on them."""
