"""The `crisa-web` command."""

import argparse
import gc
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from flask import Flask
from threadpoolctl import threadpool_limits
from werkzeug.serving import run_simple

from .first_screen import prepare_first_screen
from .hosts import trust_listening_address
from .jobs.settings import APP_MODULE


def load_server() -> Flask:
    server: Flask = import_module(APP_MODULE).server
    return server


def preloaded_server(*preparations: Callable[[], object]) -> Flask:
    """With the slow imports and these preparations done, so that they are free in every process forked later."""
    server = load_server()
    for name in "cvxpy", "scipy.interpolate", "scipy.ndimage", "scipy.spatial":
        import_module(name)
    threadpool_limits(1)
    for prepare in preparations:
        prepare()
    # Otherwise the collector would walk, and so copy, all of this in each of those processes.
    gc.freeze()
    return server


def _run_gunicorn(server: Flask, host: str, port: int, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    # Jobs are forked from the web workers, so these must have no threads of their own.
    settings = {"bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}", "workers": workers, "timeout": 120}
    settings["worker_class"] = f"{__package__}.web_worker.PatientWorker"

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in (settings | {"graceful_timeout": 3, "control_socket_disable": True}).items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    Application().run()


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="crisa-web", description="Serve the CRISA workbench. It has no login.")
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", type=int, default=8050, help="default: 8050")
    parser.add_argument("--workers", type=int, default=6, help="web processes under gunicorn (default: 6)")
    arguments = parser.parse_args(argv)
    if not 0 < arguments.port < 65536 or arguments.workers < 1:
        parser.error("--port must be from 1 to 65535, and --workers at least 1")
    server = preloaded_server(prepare_first_screen)
    trust_listening_address(server, arguments.host)
    prefix = os.environ.get("DASH_URL_BASE_PATHNAME", "/")
    print(f"CRISA is at http://{arguments.host}:{arguments.port}{prefix}", flush=True)
    if sys.platform != "win32" and find_spec("gunicorn"):
        _run_gunicorn(server, arguments.host, arguments.port, arguments.workers)
    else:
        run_simple(arguments.host, arguments.port, server, threaded=True)


if __name__ == "__main__":
    main()
