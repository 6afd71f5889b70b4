"""Where a running search posts its state, so that any page that wants the same search can follow it."""

import os
import socket
from contextlib import suppress
from typing import NamedTuple

import psutil

from .cache import CacheError, key_of, store
from .messages import Message
from .orders import Order


def is_alive(pid: int) -> bool:
    with suppress(psutil.Error):
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    return False


class Post(NamedTuple):
    message: Message
    beat: int  # rises with every post, which shows that a job on another machine lives
    host: str
    pid: int


class JobStatus:
    def __init__(self, task_key: str) -> None:
        self._post_key = key_of("post", task_key)
        self._followers_key = key_of("followers", task_key)
        self._beat = 0

    def post(self, message: Message) -> None:
        self._beat += 1
        with suppress(CacheError):
            store.set(self._post_key, Post(message, self._beat, socket.gethostname(), os.getpid()))

    def read(self) -> Post | None:
        post: Post | None = store.get(self._post_key)
        return None if post is None or (post.host == socket.gethostname() and not is_alive(post.pid)) else post

    def clear(self) -> None:
        store.delete(self._post_key)
        store.delete(self._followers_key)

    def follow(self, order: Order) -> None:
        store.set(self._followers_key, [*self.followers(), order.model_copy(update={"payload": None})])

    def followers(self) -> list[Order]:
        return list(store.get(self._followers_key, []))
