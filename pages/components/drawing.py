"""What every callback that draws a plot has in common."""

import json
import secrets
from collections.abc import Callable
from functools import wraps
from typing import Any

from dash import Input, Output, callback, no_update, set_props
from plotly.io.json import to_json_plotly

from ..jobs.cache import key_of, store
from ..jobs.results import Unsolved
from ..services import InputError, SolverError

Draw = Callable[..., Any]
_FIGURE = "data-figure"
# The components that callbacks write to. It starts with those of Dash's own change of page.
DRAWN_IDS = {"_pages_content", "_pages_dummy"}


def plot_output(name: str) -> Output:
    """The figure of a `graph`."""
    return Output(name, _FIGURE)


def _as_sent(output: Output, value: object) -> object:
    """A figure travels as text, which the browser reads only if its plot is on show."""
    text = to_json_plotly(value)
    return text if output.component_property == _FIGURE else json.loads(text)


def drawing(*wiring: Output | Input) -> Callable[[Draw], Draw]:
    """Registers a callback, and caches what it draws.

    On bad input the plot stays as it is: the verdict explains. If a source is missing from the cache, the
    browser is told to have it solved, after which it asks for all plots again through `redraw`, as it does
    for each new page.
    """

    outputs = [each for each in wiring if isinstance(each, Output)]
    DRAWN_IDS.update(str(each.component_id) for each in outputs)

    def for_browser(drawn: Any) -> Any:
        if len(outputs) == 1:
            return _as_sent(outputs[0], drawn)
        return [_as_sent(output, value) for output, value in zip(outputs, drawn, strict=True)]

    def register(draw: Draw) -> Draw:
        @callback(*wiring, Input("redraw", "data"), prevent_initial_call=True)
        @wraps(draw)
        def cached(*values: Any) -> Any:
            inputs = values[:-1]
            try:
                return store.remember(key_of(draw.__name__, inputs), lambda: for_browser(draw(*inputs)))
            except Unsolved as missing:
                set_props("unsolved", {"data": missing.args[0] | {"attempt": secrets.token_hex(8)}})
            except (InputError, SolverError):
                pass
            return no_update

        return draw

    return register
