"""Why a layout misses, and what would do."""
