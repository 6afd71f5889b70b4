"""Results as plotly figures, for the app and for Python alike. No other part of the core loads plotly."""
