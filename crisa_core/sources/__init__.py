"""Continuous circular sources and their equivalent, zero-flipped forms."""
