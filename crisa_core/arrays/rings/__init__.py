"""From a continuous source to concentric rings: discretise, refine, search."""
