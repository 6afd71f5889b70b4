"""The one penalty, by which any array is refined."""
