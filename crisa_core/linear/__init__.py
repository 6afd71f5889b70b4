"""Isophoric sparse lines: taper, refine, search."""
