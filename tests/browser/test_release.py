"""The first release's link and browser storage, in today's pages."""

import json

import pytest
from playwright.sync_api import expect

from tests import brute
from tests.test_release import RELEASE, SAVED


def test_stored_work_opens_whole(user):
    stored = (RELEASE / "storage.json").read_text()
    user.page.goto("/healthz")
    user.page.evaluate("text => localStorage.setItem('crisa-workspace', text)", stored)
    user.page.goto("/")
    user.settle()
    assert user.design() == SAVED
    user.page.get_by_role("link", name="Check").click()
    user.settle("misses")
    expect(user.field("Phase shifters")).to_have_value("7")
    assert brute.read(user.csv())[0] == pytest.approx([-0.5, 0.5], abs=1e-5)
    user.page.get_by_role("link", name="Lines and grids").click()
    user.page.wait_for_selector("#arrays-page")
    user.settle()
    assert user.design()["layout"] == json.loads(stored)["documents"]["arrays"]["layout"]
    user.page.goto((RELEASE / "link.txt").read_text().strip())
    user.settle()
    assert user.design() == SAVED
