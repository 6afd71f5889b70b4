"""A piece of background work, checked and ready to run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from .cache import key_of, store

Queue = Literal["preview", "quick", "long"]


class Publish(Protocol):
    def __call__(self, fraction: float, text: str, value: object = None) -> None:
        """Report progress, and the best value so far if there is a new one."""


@dataclass(frozen=True)
class Task:
    identity: object  # JSON values that determine the result
    queue: Queue
    run: Callable[[Publish], object]  # gives JSON values
    # A search gets to its first value ahead of all others' improvements, and goes on when its tab has gone.
    is_search: bool = False
    # The identity of an earlier search whose result is wanted instead, if that is still running or in the cache.
    resumes: object = None

    def key(self, name: str) -> str:
        """Where the result is cached."""
        return key_of("job", name, self.identity)

    def keys(self, name: str) -> list[str]:
        """Wherever a result would do, by preference."""
        return [key_of("job", name, each) for each in (self.resumes, self.identity) if each is not None]

    def cached(self, name: str) -> object:
        return next((value for key in self.keys(name) if (value := store.get(key)) is not None), None)
