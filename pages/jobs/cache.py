"""The one cache that all web workers and jobs share. It holds results, and the messages of running jobs."""

import hashlib
import inspect
import json
import os
import pickle
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

from ..services import parse_design, write_atomically
from . import settings

Value = TypeVar("Value")

REDIS_DOWN = "The server cannot reach Redis. Retry once it is back."
_BLOCK_BYTES = 4096
_LONGEST_WRITE_S = 600
_KEEP_S = 7 * 24 * 3600


class CacheError(RuntimeError):
    """The cache cannot be written to. The message says why, and is fit to show."""


def _code_digest() -> str:
    """Changes with the code, so that an upgrade never serves an old result."""
    folders = Path(inspect.getfile(parse_design)).parent.parent, Path(__file__).parent.parent
    files = sorted(path for folder in folders for path in folder.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


_CODE = _code_digest()


def key_of(*parts: object) -> str:
    """A key for JSON values."""
    return hashlib.sha256(json.dumps([_CODE, *parts], sort_keys=True).encode()).hexdigest()


def private_folder(name: str) -> Path:
    """A folder in the cache that only this user can reach. Entries are unpickled, so that matters."""
    settings.CACHE_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = settings.CACHE_DIR / name
    folder.mkdir(mode=0o700, exist_ok=True)
    if hasattr(os, "geteuid") and (folder.stat().st_uid != os.geteuid() or folder.stat().st_mode & 0o077):
        raise PermissionError(0, "Other users can reach it")
    return folder


class FolderCache(BaseCache):
    """A file for each entry: a pickle of (when it expires, its value).

    flask-caching's own looks at a file after writing it, and so reports a failure if a quick reader has already
    taken it. Nor can it take an entry in one step.
    """

    @staticmethod
    def _path(key: str) -> Path:
        return settings.CACHE_DIR / "entries" / hashlib.sha256(key.encode()).hexdigest()

    def get(self, key: str) -> Any:
        with suppress(FileNotFoundError):
            expires_at, value = pickle.loads(self._path(key).read_bytes())
            return value if time.time() < expires_at else None
        return None

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        """Raises OSError, which has the true cause."""
        write_atomically(self._path(key), pickle.dumps((time.time() + (timeout or _KEEP_S), value)))
        return True

    def delete(self, key: str) -> bool:
        self._path(key).unlink(missing_ok=True)
        return True

    def rename(self, key: str, new_key: str) -> None:
        os.replace(self._path(key), self._path(new_key))


class Store:
    """flask-caching, made to treat a damaged entry as a miss and to recover a deleted folder."""

    def __init__(self) -> None:
        self._backend: Any = None
        self._untrimmed_bytes = 0

    def _open(self) -> Any:
        config: dict[str, Any]
        if settings.REDIS_URL:
            options = {"socket_connect_timeout": 2, "socket_timeout": 2}
            config = {
                "CACHE_TYPE": "RedisCache",
                "CACHE_REDIS_URL": settings.REDIS_URL,
                "CACHE_OPTIONS": options,
                "CACHE_KEY_PREFIX": "crisa:",
            }
        else:
            private_folder("entries")  # made anew if it has been deleted, and refused if others can reach it
            config = {"CACHE_TYPE": f"{__name__}.FolderCache"}
        if self._backend is None:
            # Jobs run outside any request, so the cache has a Flask app of its own.
            with Flask(__name__).app_context() as context:
                self._backend = Cache(context.app, config=config | {"CACHE_DEFAULT_TIMEOUT": _KEEP_S}).cache
        return self._backend

    def get(self, key: str, default: Any = None) -> Any:
        # Whatever is wrong with an entry or the cache, the value can be computed again.
        with suppress(Exception):
            checksum, content = self._open().get(key)
            if zlib.crc32(content) == checksum:
                return pickle.loads(content)
        return default

    def set(self, key: str, value: Any, expire: float | None = None, *, lifetime_s: int = _KEEP_S) -> None:
        """Raises CacheError. Dash passes `expire`, which is ignored."""
        content = pickle.dumps(value)
        try:
            self._open().set(key, (zlib.crc32(content), content), lifetime_s)
        except Exception as error:  # each backend has its own kinds
            reason = str(getattr(error, "strerror", error)).lower()
            mend = f"The server cannot write to its cache folder: {reason}. Mend CRISA_CACHE_DIR, then retry."
            raise CacheError(REDIS_DOWN if settings.REDIS_URL else mend) from None
        self._untrimmed_bytes += max(len(content), _BLOCK_BYTES)
        if self._untrimmed_bytes > settings.CACHE_BYTES / 100:
            self.trim()

    def agree_on(self, key: str, offer: str) -> str:
        """In Redis: the value that the first to ask has offered. It has no lifetime, and so is never evicted."""
        with suppress(Exception):
            self._open().add(key, offer, 0)
            return str(self._open().get(key) or offer)
        return offer

    def delete(self, key: str) -> None:
        with suppress(Exception):
            self._open().delete(key)

    def take(self, key: str) -> Any:
        """In a folder: gets and deletes a value, but never one that is written in the meantime."""
        with suppress(Exception):
            self._open().rename(key, taken_key := f"{key} taken")
            value = self.get(taken_key)
            self.delete(taken_key)
            return value
        return None

    def remember(self, key: str, compute: Callable[[], Value]) -> Value:
        """The cached value, computed and kept on a miss. A cache that cannot be written only costs time."""
        value: Value | None = self.get(key)
        if value is None:
            value = compute()
            with suppress(CacheError):
                self.set(key, value)
        return value

    def trim(self) -> None:
        """Delete the oldest entries until the cache is within its size. Redis has its own limit."""
        if settings.REDIS_URL:
            return
        entries = []
        with suppress(OSError):  # the next write tells of a folder that is out of order
            for path in private_folder("entries").iterdir():
                with suppress(FileNotFoundError):
                    entries.append((path.stat().st_mtime, max(path.stat().st_size, _BLOCK_BYTES), path))
            # A tenth is left for what each process may write before it next trims.
            free_bytes = 0.9 * settings.CACHE_BYTES
            self._untrimmed_bytes = 0
            for written_at, size, path in sorted(entries, reverse=True):
                is_being_written = path.suffix == ".part" and written_at > time.time() - _LONGEST_WRITE_S
                if (free_bytes := free_bytes - size) < 0 and not is_being_written:
                    path.unlink(missing_ok=True)


store = Store()
