"""Walks through the guide's worked example in Chromium, and takes the pictures for the docs."""

import tempfile

from tests.browser.driver import User, chromium
from tests.programs import ROOT, web_server

_TEMPLATE = {"Edge of coverage": 4, "Ripple, ±": 0.5, "Sidelobes from": 7, "Sidelobe level": -22}
_SETTLE_MS = 1500


def _take(user: User, name: str, height: int = 768) -> None:
    user.page.wait_for_timeout(_SETTLE_MS)
    user.drawn()
    user.page.screenshot(path=ROOT / "docs" / f"{name}.png", clip={"x": 0, "y": 0, "width": 1366, "height": height})


def take() -> None:
    with tempfile.TemporaryDirectory() as cache, web_server(cache, CRISA_WORK_SHARE=1) as server, chromium() as browser:
        user = User(browser, server.url)
        user.page.goto("/")
        user.settle()
        _take(user, "screenshot")
        user.choose_preset("new")
        user.eventually(lambda: user.field("Radius").input_value() == "10")
        for label, text in ("Name", "Ka-band flat top"), ("Frequency", "19.7-20.2"), ("Size across", "400 mm"):
            user.type(label, text)
        user.field("Element").select_option("circular")
        user.type("Diameter", 15)
        user.press("Mask from numbers…")
        for label, number in _TEMPLATE.items():
            user.type(label, number)
        user.press("Apply")
        user.page.wait_for_selector("#advice li")
        user.settle("misses")
        _take(user, "example-advice")
        print(user.verdict.inner_text(), user.page.locator("#advice").inner_text(), sep="\n")
        for number, name in enumerate(["Smaller horns", "Higher sidelobes"]):
            user.page.locator("#advice button").nth(number).click()
            user.settle()
            user.keep(name)
            user.press("Undo")
        user.page.get_by_role("link", name="Alternatives").click()
        user.press("Dismiss")
        _take(user, "example-alternatives")
        user.page.goto("/compare?preset=eight-flips")
        user.eventually(lambda: "is the best" in user.verdict.inner_text())
        _take(user, "compare")
        user.page.goto("/map?preset=conus")
        user.settle()
        _take(user, "footprint")
        user.page.goto("/map?preset=europe-spots")
        user.settle()
        user.page.wait_for_selector(".map-band")
        _take(user, "spots")
