"""Does the jobs of the first screen as the server starts, so that no visitor waits for them."""

import json
from functools import partial
from typing import Any

from plotly.io.json import to_json_plotly

from .components.results import draw_layout, draw_pattern, draw_uv
from .jobs.cache import store
from .jobs.catalogue import TASKS
from .services import parse_design, preset_file

# As in `assets/modules/pages/design.mjs`.
_FIRST_PRESET = "earth"


def _whole_if_it_can_be(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number


def _as_a_browser_sends(data: object) -> Any:
    """JavaScript writes 1.0 as 1, and the cache's keys tell the two apart."""
    return json.loads(json.dumps(data), parse_float=_whole_if_it_can_be)


def _unheard(fraction: float, text: str, value: object = None) -> None:
    pass


def prepare_first_screen() -> None:
    data: Any = preset_file(_FIRST_PRESET)
    payload = _as_a_browser_sends({"design": parse_design(data).to_dict(), "layout": data["layout"], "beam": 0})
    for name in "array", "source", "parent":
        task = TASKS[name](payload)
        store.remember(task.key(name), partial(task.run, _unheard))
    # plotly loads each of its parts when a figure first uses it.
    for figure in draw_pattern(None, payload, None, None, None), draw_layout(payload, None), draw_uv(payload, None):
        to_json_plotly(figure)
