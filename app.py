"""Builds the Dash app. `server` is the WSGI application."""

from importlib import import_module
from pathlib import Path

# In a checkout `pages` is a top-level package; in the wheel it sits beside this file in `crisa_web`.
_site = import_module(f"{__package__}.pages.site" if __package__ else "pages.site")

app = _site.build_app(__name__, Path(__file__).parent / "assets")
server = app.server
