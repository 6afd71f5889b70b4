"""Designs as the browser sends them. One with embedded patterns only names them, and they are in the cache."""

from functools import lru_cache

from ..services import Design, Embedded, parse_design
from .cache import key_of, store


def keep_embedded(embedded: Embedded) -> None:
    """Raises CacheError."""
    store.set(key_of("embedded", embedded.sha256), embedded.patterns)


@lru_cache(maxsize=2)
def _loaded(embedded: Embedded) -> Embedded:
    """Raises KeyError, so that a set which is missing now is looked for again."""
    if (patterns := store.get(key_of("embedded", embedded.sha256))) is None:
        raise KeyError(embedded.sha256)
    return embedded.model_copy(update={"patterns": patterns})


def sent_design(data: object) -> Design:
    """With its patterns, if the cache still has them. Whatever needs them asks for them if not. Raises InputError."""
    design = parse_design(data)
    try:
        return design.model_copy(update={"embedded": _loaded(design.embedded)}) if design.embedded else design
    except KeyError:
        return design
