"""Who wants a job. The web workers write this to the cache, and running jobs read it."""

from typing import Annotated

from pydantic import Field

from ..services import Checked, Count
from .cache import key_of, store
from .messages import Fields


class Order(Checked):
    """A request from one page load. Its tickets rise, and a request with no payload only stops older ones."""

    client: Annotated[str, Field(max_length=64)]
    ticket: Annotated[Count, Field(ge=0, le=2**53)]
    payload: Fields | None

    def _is_older_than(self, mark: str) -> bool:
        return bool(store.get(key_of(mark, self.client), 0) > self.ticket)

    def _set(self, mark: str) -> None:
        if not self._is_older_than(mark):
            store.set(key_of(mark, self.client), self.ticket)

    def supersede(self, name: str) -> None:
        """Tells this page's older jobs of one kind to stop. Raises CacheError."""
        self._set(f"newest {name}")

    def is_superseded(self, name: str) -> bool:
        return self._is_older_than(f"newest {name}")

    def leave(self) -> None:
        """The page has been closed or reloaded. Raises CacheError."""
        self._set("left")

    def has_left(self) -> bool:
        return self._is_older_than("left")
