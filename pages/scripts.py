"""Gets the scripts, which are nearly all of a first visit, to the browser."""

import re
import zlib
from pathlib import Path
from typing import Any

import plotly
from dash import Dash
from flask import Flask, Response, send_from_directory
from flask_compress import Compress
from plotly.offline import get_plotlyjs

_GZIP_LEVEL = 3
_YEAR_S = 365 * 24 * 3600
_PLOTLY = f"_plotly-{plotly.__version__}.js"
# Dash's patches for browsers too old for modules, which slow all the rest, and its table.
_UNUSED_SCRIPT = re.compile(r'<script src="[^"]*/(?:deps/polyfill@|dash_table/)[^"]*"></script>')


def _send_plotly() -> Response:
    return Response(get_plotlyjs(), headers={"Cache-Control": f"max-age={_YEAR_S}"}, mimetype="text/javascript")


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
        prefix = self.config.routes_pathname_prefix
        self.server.add_url_rule(prefix + _PLOTLY, "plotly", _send_plotly)
        self.server.add_url_rule(prefix + "_modules/<stamp>/<path:name>", "module", self._send)
        _compress_scripts(self.server)

    def _send(self, stamp: str, name: str) -> Response:
        """The stamp changes with the modules, so a browser may keep them, and never mixes old ones with new."""
        return send_from_directory(self.config.assets_folder, name, max_age=_YEAR_S)

    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        """The page names every module, so the browser asks for them at once, and not one import after another."""
        assets = Path(self.config.assets_folder)
        modules = sorted(assets.rglob("*.mjs"))
        stamp = zlib.crc32(b"".join(path.read_bytes() for path in modules))
        folder = self.get_relative_path(f"/_modules/{stamp:x}")
        scripts = [
            _UNUSED_SCRIPT.sub("", parts["scripts"]),
            *(f'<link rel="modulepreload" href="{folder}/{path.relative_to(assets).as_posix()}">' for path in modules),
            f'<script type="module" id="entry" src="{folder}/main.mjs"></script>',
            f'<link rel="modulepreload" id="plotly" href="{self.get_relative_path("/" + _PLOTLY)}">',
        ]
        return str(super().interpolate_index(**parts | {"scripts": "".join(scripts)}))
