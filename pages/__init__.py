"""The web app: one module for each route, and what they share."""
