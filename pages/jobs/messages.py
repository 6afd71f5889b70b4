"""What a job tells the browser. `assets/03_jobs.js` reads these."""

from typing import Any

Message = dict[str, Any]

WAITING = "Waiting: the server is busy with other jobs."
LOST = "The job ended without a result: its process was killed or ran out of memory."


def failure(ticket: int, text: str) -> Message:
    """The server is at fault, so a retry may help."""
    return {"ticket": ticket, "status": "failed", "text": text}


def refusal(ticket: int, text: str) -> Message:
    """The input is at fault."""
    return {"ticket": ticket, "status": "refused", "text": text}


def ticket_of(request: object) -> int:
    ticket = request.get("ticket") if isinstance(request, dict) else None
    return ticket if type(ticket) is int else 0
