"""What every callback that draws a plot has in common."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from dash.exceptions import PreventUpdate
from plotly.io.json import to_json_plotly

from ..jobs.cache import key_of, store
from ..services import InputError, SolverError


def drawing(draw: Callable[..., Any]) -> Callable[..., Any]:
    """Caches what a callback draws. On bad input the plot stays as it is: the verdict explains."""

    @wraps(draw)
    def cached(*inputs: Any) -> Any:
        try:
            return json.loads(store.remember(key_of(draw.__name__, inputs), lambda: to_json_plotly(draw(*inputs))))
        except (InputError, SolverError):
            raise PreventUpdate from None

    return cached
