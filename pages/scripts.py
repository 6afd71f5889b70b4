"""Gets the scripts, which are nearly all of a first visit, to the browser and running."""

import gzip
import re
from functools import cache
from pathlib import Path
from typing import Any

import plotly
from dash import Dash
from flask import Flask, Response, request
from flask_compress import Compress
from plotly.offline import get_plotlyjs

from .browser import ENTRY, import_map

_GZIP_LEVEL = 3
_YEAR_S = 365 * 24 * 3600
# The bundle ends by setting up each of its fifty kinds of trace: `.register([a(),b(),…])`.
_EVERY_TRACE = re.compile(r"\.register\(\[((?:[\w$]+\(\),){20,}[\w$]+\(\))\]\)")
_PLOTLY = f"_plotly-{plotly.__version__}.js"
# Dash's patches for browsers too old for modules, which slow all the rest, and its table.
_UNUSED_SCRIPT = re.compile(r'<script src="[^"]*/(?:deps/polyfill@|dash_table/)[^"]*"></script>')
_WRAPPER_START = "this, () => {"
_WRAPPER_END = "}));"


def _left_idle(every_trace: re.Match[str]) -> str:
    """Registers no kind, and lists the functions that would set each up, for `assets/modules/plots.mjs`."""
    uncalled = every_trace[1].replace("()", "")
    return f".register((self.idleTraces=[{uncalled}],[]))"


def quick_to_start(bundle: str) -> str:
    """plotly.js, which then starts in a tenth of the time. Whatever is not found as expected stays as it is."""
    bundle = _EVERY_TRACE.sub(_left_idle, bundle)
    # A function in brackets is compiled while it loads, and not parsed a second time when it is called.
    head, start, body = bundle.rstrip().partition(_WRAPPER_START)
    if start and body.endswith(_WRAPPER_END):
        return head + "this, (function () {" + body.removesuffix(_WRAPPER_END) + "})));"
    return bundle


@cache
def compressed_plotly() -> bytes:
    return gzip.compress(quick_to_start(get_plotlyjs()).encode(), _GZIP_LEVEL)


def _send_plotly() -> Response:
    headers = {"Cache-Control": f"max-age={_YEAR_S}", "Vary": "Accept-Encoding"}
    if "gzip" not in request.accept_encodings:
        return Response(gzip.decompress(compressed_plotly()), headers=headers, mimetype="text/javascript")
    return Response(compressed_plotly(), headers=headers | {"Content-Encoding": "gzip"}, mimetype="text/javascript")


def _compress_scripts(server: Flask) -> None:
    """Answers to callbacks are not worth the time."""
    server.config["COMPRESS_MIMETYPES"] = ["text/javascript", "application/javascript", "text/css", "text/html"]
    server.config["COMPRESS_LEVEL"] = _GZIP_LEVEL  # for browsers that take nothing quicker
    # Compression changes a file's ETag, so it must be compared again, or no browser's copy would ever do.
    files = [rule.endpoint for rule in server.url_map.iter_rules() if rule.endpoint.endswith("static")]
    server.config["COMPRESS_STREAMING_ENDPOINT_CONDITIONAL"] = files
    Compress(server)


class QuickDash(Dash):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.server.add_url_rule(self.config.routes_pathname_prefix + _PLOTLY, "plotly", _send_plotly)
        _compress_scripts(self.server)

    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        scripts = [
            _UNUSED_SCRIPT.sub("", parts["scripts"]),
            import_map(Path(self.config.assets_folder)),
            f'<link rel="modulepreload" id="plotly" href="{self.get_relative_path("/" + _PLOTLY)}">',
            f'<script type="module">{ENTRY}</script>',
        ]
        return str(super().interpolate_index(**parts | {"scripts": "".join(scripts)}))
