"""Calls into the browser's modules from Dash."""

import json

from dash import Input, clientside_callback


def on_change(trigger: Input, function: str, *arguments: str, at_start: bool = False) -> None:
    """Calls an export of `assets/main.mjs` with these arguments and then the new value."""
    # Every `import` waits for a turn of its own, so the first one is kept.
    entry = "(dash_clientside.entry ??= import(document.getElementById('entry').src))"
    script = f"async value => {{ (await {entry}).{function}(...{json.dumps(arguments)}, value); }}"
    clientside_callback(script, trigger, prevent_initial_call=not at_start)
