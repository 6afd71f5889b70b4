"""Each release's link and browser storage, in today's pages."""

import json

import pytest
from playwright.sync_api import expect

from tests import brute
from tests.test_release import FIRST, SECOND, saved

pytestmark = pytest.mark.slow


def test_the_work_that_the_first_stored_opens_whole(user):
    stored = (FIRST / "storage.json").read_text()
    user.page.goto("/healthz")
    user.page.evaluate("text => localStorage.setItem('crisa-workspace', text)", stored)
    user.page.goto("/")
    user.settle()
    assert user.design() == saved(FIRST)
    user.page.get_by_role("link", name="Check").click()
    user.settle("misses")
    expect(user.field("Phase shifters")).to_have_value("7")
    assert brute.read(user.csv())[0] == pytest.approx([-0.5, 0.5], abs=1e-5)
    user.page.get_by_role("link", name="Lines and grids").click()
    user.page.wait_for_selector("#arrays-page")
    user.settle()
    assert user.design()["layout"] == json.loads(stored)["documents"]["arrays"]["layout"]
    user.page.goto((FIRST / "link.txt").read_text().strip())
    user.settle()
    assert user.design() == saved(FIRST)


def test_the_work_and_the_alternatives_that_the_second_stored_open_whole(user):
    user.page.goto("/healthz")
    for key, name in ("crisa-workspace", "storage.json"), ("crisa-kept", "kept.json"):
        stored = (SECOND / name).read_text(encoding="utf-8")
        user.page.evaluate("([key, text]) => localStorage.setItem(key, text)", [key, stored])
    user.page.goto("/check")
    user.settle()
    assert user.design() == saved(SECOND)
    expect(user.field("Phase error, rms")).to_have_value("3")
    user.page.get_by_role("link", name="Alternatives").click()
    user.eventually(lambda: user.traces("overlay-plot")["A: First try"])
    user.page.evaluate("localStorage.clear(); sessionStorage.clear()")
    user.page.goto((SECOND / "link.txt").read_text().strip())
    user.settle()
    assert user.design() == saved(SECOND)
