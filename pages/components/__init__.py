"""Controls and cards that several pages use."""
