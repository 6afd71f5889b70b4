"""Wires each kind of job into Dash.

The browser writes a request. An ordinary callback checks it and answers from the cache, and only on
a miss passes it on to a background callback. A request that is all but sure to miss goes straight
there. Every message carries the request's ticket, by which the browser drops stale ones.
"""

from collections.abc import Callable

from dash import Dash, Input, NoUpdate, Output, dcc, no_update
from dash.exceptions import PreventUpdate

from ..browser import on_change
from ..services import InputError, validated
from .cache import CacheError
from .catalogue import TASKS
from .messages import Message, failure, refusal
from .orders import Order
from .runner import Run

# Every poll costs the browser and the server a little, so slow jobs are polled less often.
_USUAL_POLL_MS = 100
_POLL_MS = {"improve": 700, "scores": 400, "study": 700, "budget": 400, "remedies": 400, "horns": 700, "lattice": 700}
_REPLIES = "answer", "progress", "done"


def job_stores() -> list[dcc.Store]:
    return [dcc.Store(id=f"{name}-{part}") for name in TASKS for part in ("request", "order", *_REPLIES)]


def _order(request: object) -> Order:
    try:
        return validated(Order, request)
    except InputError:
        raise PreventUpdate from None  # no page of ours sends this


def look_up(name: str, request: object) -> tuple[Message | NoUpdate, object]:
    """(answer, order for the background)."""
    order = _order(request)
    try:
        order.supersede(name)
        if order.payload is None:
            return no_update, no_update
        value = TASKS[name](order.payload).cached(name)
    except InputError as error:
        return refusal(order.ticket, error), no_update
    except CacheError as error:
        return failure(order.ticket, str(error)), no_update
    if value is None:
        return no_update, request
    return {"ticket": order.ticket, "status": "done", "value": value}, no_update


def _register(app: Dash, name: str) -> None:
    @app.callback(
        Output(f"{name}-answer", "data"),
        Output(f"{name}-order", "data"),
        Input(f"{name}-request", "data"),
        prevent_initial_call=True,
    )
    def answer(request: object) -> tuple[Message | NoUpdate, object]:
        return look_up(name, request)

    @app.callback(
        Output(f"{name}-done", "data"),
        Input(f"{name}-order", "data"),
        background=True,
        interval=_POLL_MS.get(name, _USUAL_POLL_MS),
        progress=[Output(f"{name}-progress", "data")],
        prevent_initial_call=True,
    )
    def work(send: Callable[[list[Message]], None], request: object) -> Message:
        return Run(name, _order(request), send).complete(TASKS[name])

    for reply in _REPLIES:
        on_change(Input(f"{name}-{reply}", "data"), "receive", name)


def register_jobs(app: Dash) -> None:
    for name in TASKS:
        _register(app, name)
