from copy import deepcopy
from functools import cache

import pytest

from crisa_core.io.saved_layout import layout_to_dict
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis
from tests.browser.driver import User, chromium, profile
from tests.designs import design
from tests.programs import WORK_SHARE, web_server


@pytest.fixture(scope="session")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with web_server(tmp_path_factory.mktemp("cache")) as process:
        yield process


@pytest.fixture(scope="session")
def warm_profile(browser, server):
    return profile(browser, server.url)


@pytest.fixture
def user(browser, server, warm_profile):
    visitor = User(browser, server.url, warm_profile)
    yield visitor
    visitor.leave()


@cache
def _solved_once():
    result = tuned_synthesis(design(name="Test"), TUNING.with_work(WORK_SHARE), effort="quick", workers=1)
    return design(name="Test").to_dict() | {"layout": layout_to_dict(result.layout, result.rings)}


def solved_design():
    """A small flat top with its layout, which opens without a search. Each caller has a copy of its own."""
    return deepcopy(_solved_once())


@pytest.fixture
def solved(user):
    """A user who has the small flat top open."""
    user.open(solved_design())
    user.settle()
    return user
