"""What a job tells the browser. `assets/modules/logic/job.mjs` reads these."""

from collections.abc import Mapping
from typing import Literal, NotRequired, TypedDict

from ..services import InputError

# JSON values. What comes from the browser is `object` until it has been checked.
Fields = Mapping[str, object]


class Message(TypedDict):
    ticket: int
    status: Literal["running", "waiting", "done", "stopped", "refused", "failed"]
    text: NotRequired[str]
    fraction: NotRequired[float]
    value: NotRequired[object]  # the result, or the best so far
    revision: NotRequired[int]  # rises with each new value
    left_s: NotRequired[float | None]  # at the rate so far
    may_pass: NotRequired[bool]  # of a failure: the page tries again by itself
    refusal: NotRequired[Fields]  # what the page acts on, since the text is only to be read


WAITING = "Waiting: the server is busy with other jobs."
LOST = "The job ended without a result: its process was killed or ran out of memory."


def failure(ticket: int, text: str, *, may_pass: bool = True) -> Message:
    """The server is at fault."""
    return {"ticket": ticket, "status": "failed", "text": text, "may_pass": may_pass}


def refusal(ticket: int, error: InputError) -> Message:
    """The input is at fault."""
    return {"ticket": ticket, "status": "refused", "text": str(error), "refusal": error.to_dict()}


def ticket_of(request: object) -> int:
    ticket = request.get("ticket") if isinstance(request, dict) else None
    return ticket if type(ticket) is int else 0
