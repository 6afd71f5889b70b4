"""The manual, as the app serves it."""

import re
from functools import cache

from flask import Flask

from pages import docs
from pages.components.help import HELP
from tests.programs import ROOT


@cache
def served(name):
    server = Flask(__name__)
    server.register_blueprint(docs.blueprint)
    with server.test_client().get(f"/{name}") as response:
        return response.status_code, response.data


def test_every_line_of_help_and_every_link_in_the_manual_leads_somewhere():
    links = [("pages.md", anchor) for _, anchor in HELP.values()]
    for path in ROOT.glob("docs/*.md"):
        found = re.findall(r'(?:href|src)="([\w.-]*)#?([^":]*)"', served(path.name)[1].decode())
        links += [(name or path.name, anchor) for name, anchor in found]
    assert len(links) > len(HELP) + 10
    for name, anchor in links:
        status, content = served(name)
        assert status == 200, name
        assert not anchor or f'id="{anchor}"'.encode() in content, (name, anchor)


def test_nothing_else_is_served():
    assert [served(name)[0] for name in ("README.md", "..%2Fapp.py", "%2E%2E")] == [404] * 3
