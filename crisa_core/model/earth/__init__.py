"""The Earth: how a satellite sees it, outlines on it, and its countries."""
