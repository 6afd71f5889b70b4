"""Hands the browser its modules, and calls into them from Dash."""

import json
import re
from functools import cache
from pathlib import Path
from urllib.parse import quote

from dash import Input, clientside_callback

ENTRY = "import('main.mjs')"
_RELATIVE_MODULE = re.compile(r'"(\.[./\w-]+\.mjs)"')
# Not `<`, which could end the script that holds them.
_PLAIN_IN_URL = " /:;,.=(){}[]$&|!*+'`"


def _as_url(path: Path, assets: Path) -> str:
    """A data URL is in no folder, so it must name each module that it imports by its place in `assets`."""

    def by_place(found: re.Match[str]) -> str:
        return json.dumps((path.parent / found[1]).resolve().relative_to(assets).as_posix())

    source = _RELATIVE_MODULE.sub(by_place, path.read_text(encoding="utf-8"))
    named = f"{source}//# sourceURL={path.relative_to(assets).as_posix()}"
    return f"data:text/javascript;charset=utf-8,{quote(named, safe=_PLAIN_IN_URL)}"


@cache
def import_map(assets: Path) -> str:
    """Every module, in the page itself. To fetch them one by one would add a tenth to a first visit."""
    assets = assets.resolve()
    urls = {path.relative_to(assets).as_posix(): _as_url(path, assets) for path in sorted(assets.rglob("*.mjs"))}
    return f'<script type="importmap">{json.dumps({"imports": urls})}</script>'


def on_change(trigger: Input, function: str, *arguments: str, at_start: bool = False) -> None:
    """Calls an export of `assets/main.mjs` with these arguments and then the new value."""
    # Every `import` waits for a turn of its own, so the first one is kept.
    entry = f"(dash_clientside.entry ??= {ENTRY})"
    script = f"async value => {{ (await {entry}).{function}(...{json.dumps(arguments)}, value); }}"
    clientside_callback(script, trigger, prevent_initial_call=not at_start)
