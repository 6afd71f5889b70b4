"""The names under which the server answers.

It has no login, so without this check any web page could reach it on loopback, by pointing a name of its own there.
"""

import os
import re
import socket
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import psutil
from flask import Flask, Response, request
from werkzeug.exceptions import SecurityError

SETTING = "CRISA_TRUSTED_HOSTS"
_LOOPBACK = "localhost", "127.0.0.1"
_EVERY_ADDRESS = "0.0.0.0", "::", ""
_REFUSAL = f"CRISA does not answer under this host name. Add the name to {SETTING}, and restart the server.\n"


def _passing_ipv6(app: WSGIApplication) -> WSGIApplication:
    """Werkzeug's list cannot hold an IPv6 address. An address is no name that could be rebound, so any will do."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ["HTTP_HOST"] = re.sub(r"^\[[\da-fA-F:.]+\]", "localhost", environ.get("HTTP_HOST", "localhost"))
        return app(environ, start_response)

    return serve


def trust_listening_address(server: Flask, address: str) -> None:
    """A server that listens on every address also answers to this machine's name, and to each of them."""
    if server.config["TRUSTED_HOSTS"] is None:
        return
    names = [address]
    if address in _EVERY_ADDRESS:
        own = (each for group in psutil.net_if_addrs().values() for each in group)
        names += [socket.gethostname(), *(each.address for each in own if each.family == socket.AF_INET)]
    server.config["TRUSTED_HOSTS"] += [name for name in names if name and ":" not in name]


def refuse_other_hosts(server: Flask, health_paths: set[str]) -> None:
    named = [name.strip() for name in os.environ.get(SETTING, "").split(",") if name.strip()]
    server.config["TRUSTED_HOSTS"] = None if "*" in named else [*_LOOPBACK, *named]
    server.wsgi_app = _passing_ipv6(server.wsgi_app)  # type: ignore[method-assign, assignment]

    def refuse() -> Response | None:
        if not isinstance(request.routing_exception, SecurityError):
            return None
        # A probe of health may come by any address, and learns nothing.
        if request.path in health_paths:
            return Response("ok\n", mimetype="text/plain")
        return Response(_REFUSAL, 400, mimetype="text/plain")

    # Dash answers some requests in hooks of its own, so this one goes first.
    server.before_request_funcs.setdefault(None, []).insert(0, refuse)
