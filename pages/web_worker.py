"""A gunicorn worker that has no threads, and yet is not held up by idle connections."""

import os
import selectors
import socket
from contextlib import suppress
from typing import Any

from gunicorn.workers.sync import SyncWorker

# A request usually follows its connection this closely. Waiting for it leaves the next one to a worker that is free.
_PROMPT_S = 0.01
_MOST_IDLE = 100


class PatientWorker(SyncWorker):
    """Browsers connect ahead of need. A connection is taken up only once there is something to read."""

    def run(self) -> None:
        self._idle: dict[Any, tuple[Any, Any]] = {}  # for each connection, oldest first: its listener and its address
        for listener in self.sockets:
            listener.setblocking(False)
        has_accepted = False
        while self.alive and self.is_parent_alive():
            self.notify()
            if has_accepted:
                ready = self._readable([*self._idle], _PROMPT_S)
            else:
                ready = self._readable([*self._idle, *self.sockets, self.PIPE[0]], self.timeout or 0.5)
            if self.PIPE[0] in ready:
                os.read(self.PIPE[0], 1)
            clients = [each for each in ready if each in self._idle]
            for client in clients:
                listener, address = self._idle.pop(client)
                self.notify()
                self.handle(listener, client, address)
            has_accepted = not clients and any(self._admit(each) for each in self.sockets if each in ready)

    @staticmethod
    def _readable(sources: list[Any], timeout_s: float) -> list[Any]:
        with selectors.PollSelector() as selector:
            for source in sources:
                selector.register(source, selectors.EVENT_READ)
            return [key.fileobj for key, _ in selector.select(timeout_s)]

    def _admit(self, listener: socket.socket) -> bool:
        with suppress(BlockingIOError, ConnectionAbortedError):  # another worker was quicker, or the client has gone
            client, address = listener.accept()
            client.setblocking(True)
            self._idle[client] = listener, address
            if len(self._idle) > _MOST_IDLE:
                oldest = next(iter(self._idle))
                del self._idle[oldest]
                oldest.close()
            return True
        return False
