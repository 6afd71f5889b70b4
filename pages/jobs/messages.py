"""What a job tells the browser. `assets/03_jobs.js` reads these."""

from typing import Any

Message = dict[str, Any]

LOST = "The job ended without a result: its process was killed or ran out of memory."


def failure(ticket: int, text: str) -> Message:
    """The server is at fault, so a retry may help."""
    return {"ticket": ticket, "status": "failed", "text": text}


def refusal(ticket: int, text: str) -> Message:
    """The input is at fault."""
    return {"ticket": ticket, "status": "refused", "text": text}
