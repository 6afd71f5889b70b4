"""Serves the manual, so that help needs no network."""

import re
from pathlib import Path

from flask import Blueprint, Response, abort, send_from_directory
from markdown import markdown

_FOLDER = Path(__file__).parent.parent / "docs"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; max-width: 56em; margin: 2em auto; padding: 0 1em; }
h2 { margin-top: 2em; border-bottom: 1px solid #d5dbe1; }
a { color: #16537e; }
img { max-width: 100%; border: 1px solid #d5dbe1; }
table { border-collapse: collapse; }
th, td { padding: 4px 12px 4px 0; text-align: left; vertical-align: top; border-bottom: 1px solid #d5dbe1; }
pre { padding: 8px; background: #f3f5f7; white-space: pre-wrap; }
:target { background: #fff4d6; }
"""

blueprint = Blueprint("docs", __name__)


def _anchor(heading: str, separator: str) -> str:
    """As GitHub makes them, so that one link serves there and here."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", separator)


@blueprint.get("/<name>")
def page(name: str) -> Response:
    path = next((each for each in _FOLDER.iterdir() if each.name == name and each.is_file()), None) or abort(404)
    if path.suffix != ".md":
        return send_from_directory(_FOLDER, name)
    body = markdown(
        path.read_text(encoding="utf-8"),
        extensions=["tables", "fenced_code", "sane_lists", "toc"],
        extension_configs={"toc": {"slugify": _anchor}},
    )
    head = f'<meta charset="utf-8"><title>{path.stem.title()} · CRISA</title><link rel="icon" href="data:,">'
    return Response(f'<!doctype html><html lang="en">{head}<style>{_STYLE}</style><main>{body}</main></html>')
