"""The search, its trade-off and its advice. They know no geometry."""
