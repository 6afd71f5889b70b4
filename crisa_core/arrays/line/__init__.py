"""Sparse lines of equal amplitude."""
