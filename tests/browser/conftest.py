from functools import cache

import pytest

from crisa_core import synthesise
from crisa_core.io.saved_layout import layout_to_dict
from tests.browser.driver import User, chromium
from tests.designs import design
from tests.programs import web_server


@pytest.fixture(scope="package")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with web_server(tmp_path_factory.mktemp("cache")) as process:
        yield process


@pytest.fixture
def user(browser, server):
    visitor = User(browser, server.url)
    yield visitor
    visitor.leave()


@cache
def solved_design():
    """A small flat top with its layout, which opens without a search."""
    result = synthesise(design(name="Test"), effort="quick")
    return design(name="Test").to_dict() | {"layout": layout_to_dict(result.layout, result.rings)}


@pytest.fixture
def solved(user):
    """A user who has the small flat top open."""
    user.open(solved_design())
    user.settle()
    return user
