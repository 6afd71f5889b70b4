"""Outlines that come in, and contours that go out."""
