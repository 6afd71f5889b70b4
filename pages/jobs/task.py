"""A piece of background work, checked and ready to run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from .cache import key_of


class Publish(Protocol):
    def __call__(self, fraction: float, text: str, value: object = None) -> None:
        """Report progress, and the best value so far if there is a new one."""


@dataclass(frozen=True)
class Task:
    identity: object  # JSON values that determine the result
    lane: Literal["preview", "quick", "long"]
    run: Callable[[Publish], object]  # gives JSON values

    def key(self, name: str) -> str:
        """Where the result is cached."""
        return key_of("job", name, self.identity)
