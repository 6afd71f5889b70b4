"""The secret with which Dash signs the handles of jobs. All web workers of one site must have the same."""

import os
import secrets
from contextlib import suppress

from filelock import FileLock
from flask import Flask, request

from . import settings
from .cache import private_folder, store


def _from_folder() -> str:
    """It lies beside the cache's entries, where nothing is evicted."""
    with suppress(OSError), FileLock((folder := private_folder("slots")) / "secret-lock"):
        if not (path := folder / "secret").exists() or not path.stat().st_size:
            path.write_text(secrets.token_hex(), encoding="ascii")
        return path.read_text(encoding="ascii", errors="replace")
    return secrets.token_hex()


def share_secret(server: Flask) -> None:
    if os.environ.get("DASH_SECRET_KEY"):
        return  # Dash reads it, as long as the server has no key of its own
    if not settings.REDIS_URL:
        server.secret_key = _from_folder()
        return

    # After Redis has restarted, the first server to be asked anything puts its secret back, and the others adopt it.
    @server.before_request
    def agree() -> None:
        if not request.path.endswith("/healthz"):
            server.secret_key = store.agree_on("signing-secret", str(server.secret_key))

    server.secret_key = store.agree_on("signing-secret", secrets.token_hex())
