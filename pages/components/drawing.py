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


def drawing(*wiring: Output | Input) -> Callable[[Draw], Draw]:
    """Registers a callback, and caches what it draws.

    On bad input the plot stays as it is: the verdict explains. If a source is missing from the cache, the
    browser is told to have it solved, after which it asks for all plots again through `redraw`.
    """

    def register(draw: Draw) -> Draw:
        @callback(*wiring, Input("redraw", "data"))
        @wraps(draw)
        def cached(*values: Any) -> Any:
            inputs = values[:-1]
            try:
                return json.loads(store.remember(key_of(draw.__name__, inputs), lambda: to_json_plotly(draw(*inputs))))
            except Unsolved as missing:
                set_props("unsolved", {"data": missing.args[0] | {"attempt": secrets.token_hex(8)}})
            except (InputError, SolverError):
                pass
            return no_update

        return draw

    return register
