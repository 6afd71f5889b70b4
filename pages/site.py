"""Puts the pages, the shell and the server's own routes together."""

from pathlib import Path

import dash
from flask import Response

from . import actions, alternatives_page, arrays_page, check_page, compare_page, design_page, docs, map_page
from .components.markup import packed
from .components.shell import shell
from .hosts import refuse_other_hosts
from .jobs.callbacks import register_jobs
from .jobs.managers import manager
from .jobs.secret import share_secret
from .scripts import QuickDash
from .services import MAX_FILE_BYTES

PAGES = [design_page, map_page, compare_page, check_page, alternatives_page, arrays_page]
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"


def build_app(name: str, assets: Path) -> dash.Dash:
    app = QuickDash(
        name,
        use_pages=True,
        pages_folder="",
        assets_folder=str(assets),
        assets_ignore=r"\.mjs$",  # `QuickDash` names them
        background_callback_manager=manager,
        suppress_callback_exceptions=True,
        title="CRISA",
        update_title="",
    )
    # Dash's scripts stand in a footer, which a screen reader would announce as an empty one.
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace("footer>", "div>")
    for page in PAGES:
        layout = packed(page.layout())
        dash.register_page(page.__name__, path=page.PATH, name=page.NAME, title=f"{page.NAME} · CRISA", layout=layout)
    app.layout = packed(shell([(page.NAME, app.get_relative_path(page.PATH)) for page in PAGES]))
    register_jobs(app)

    server = app.server
    prefix = app.config.routes_pathname_prefix
    share_secret(server)
    # Base64 and JSON make an upload about a third larger than its file.
    server.config["MAX_CONTENT_LENGTH"] = 2 * MAX_FILE_BYTES
    server.register_blueprint(actions.blueprint, url_prefix=f"{prefix}_crisa")
    server.register_blueprint(docs.blueprint, url_prefix=f"{prefix}_docs")
    health_paths = {"/healthz", f"{prefix}healthz"}
    refuse_other_hosts(server, health_paths)
    for path in health_paths:
        server.add_url_rule(path, path, lambda: Response("ok\n", mimetype="text/plain"))

    @server.after_request
    def stay_on_this_server(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["X-Frame-Options"] = "DENY"
        return response

    return app
