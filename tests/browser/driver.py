"""Drives the app in Chromium as a user would."""

import json
import re
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import Error, expect, sync_playwright

from crisa_core.io.link import to_link
from tests.programs import PATIENCE_S, require, wait_until

expect.set_options(timeout=1000 * PATIENCE_S)
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--enable-unsafe-swiftshader",
    # Each window would load the first two as pages. This list replaces Playwright's own, which has the others.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,AimEnabled,HttpsUpgrades,LensOverlay,MediaRouter,"
    "NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,Translate",
]
_VIEWPORT = {"width": 1366, "height": 768}
# A notice fades by the clock, which a slow test may not beat.
_KEEP_LAST_NOTICE = """new MutationObserver(() => {
    window.lastNotice = document.getElementById("notice")?.textContent || window.lastNotice;
}).observe(document, {childList: true, subtree: true})"""
# The app has no global of its own, so the tests give its modules one.
_NAME_THE_APP = """addEventListener("DOMContentLoaded", async () => {
    const entry = document.getElementById("entry")?.src, load = (name) => import(new URL(name, entry));
    if (entry) window.crisa = {load, ...await import(entry), ...await load("modules/app.mjs")};
})"""
# The page reads out the place under the pointer. Two such readings give its pan and zoom.
_PIXEL_ON_MAP = """async (map, place) => {
    const { Chart } = await crisa.load("modules/map/chart.mjs");
    const { viewFromAbove } = await crisa.load("modules/logic/regions.mjs");
    const { design, map: settings } = crisa.workspace.document, box = map.getBoundingClientRect();
    const chart = new Chart(viewFromAbove(design.orbit ?? {}), settings.projection === "chart");
    const [from, to] = [-100, 100].map((away) => {
        const [clientX, clientY] = [box.x + box.width / 2 + away, box.y + box.height / 2];
        map.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY }));
        const words = document.getElementById("map-readout").textContent;
        const [, x, east, y, north] = words.match(/(.+?)° (.), (.+?)° (.)/);
        return { pixel: [clientX, clientY], plane: chart.pixel([east === "W" ? -x : +x, north === "S" ? -y : +y]) };
    });
    const scale = 200 / (to.plane[0] - from.plane[0]);
    return chart.pixel(place).map((each, axis) => from.pixel[axis] + scale * (each - from.plane[axis]));
}"""
# The mask's own points are not counted.
SHOWN_CONTROLS = """[...document.querySelectorAll("button, input, select, textarea, summary, a")]
    .filter(control => control.checkVisibility({visibilityProperty: true}) && !control.closest(".js-plotly-plot"))
    .filter(control => control.getBoundingClientRect().top < innerHeight).length"""
# Whatever is on show, or would be if its menu or fold were opened.
_OFFERED = ":not([hidden], [hidden] *, dialog:not([open]) *)"
# For each profile, the tabs that users have left. One that has compiled the scripts opens the app in half the time.
_spare_tabs = defaultdict(list)


@contextmanager
def chromium():
    path = require("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


def profile(browser, url, **options):
    options = {"viewport": _VIEWPORT} | options
    context = browser.new_context(base_url=url, permissions=["clipboard-read", "clipboard-write"], **options)
    context.add_init_script(_NAME_THE_APP)
    context.add_init_script(_KEEP_LAST_NOTICE)
    return context


class User:
    """One tab. It notes console errors, server errors and requests that leave the server.

    It has a profile of its own, unless it borrows one whose scripts are already cached.
    """

    def __init__(self, browser, url, borrowed=None, **options):
        self.context, self._borrowed = borrowed or profile(browser, url, **options), borrowed
        spare = _spare_tabs[self.context]
        self.page, self.url = spare.pop() if spare else self.context.new_page(), url
        self.faults, self.requests = [], []
        self.page.set_default_timeout(1000 * PATIENCE_S)
        self._listeners = {
            "console": lambda message: message.type == "error" and self.faults.append(message.text),
            "pageerror": lambda error: self.faults.append(error.stack),
            "response": lambda response: response.status >= 500 and self.faults.append(response.url),
            "request": lambda request: self.requests.append(request.url),
        }
        for event, listener in self._listeners.items():
            self.page.on(event, listener)
        self.verdict = self.page.locator("#verdict")

    def leave(self):
        if self.page.evaluate("Boolean(window.crisa?.session.jobs.array.busy)"):  # a search would outlive the tab
            with self.page.expect_response(lambda it: "array-answer" in (it.request.post_data or "")):
                self.page.evaluate("crisa.session.jobs.array.send(null)")
        self.close()
        assert self.faults == []
        assert [url for url in self.requests if not re.match(rf"data:|(blob:)?{self.url}/", url)] == []

    def close(self):
        """Forgets all stored work, and hands a borrowed tab on."""
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        if not self._borrowed:
            return self.context.close()
        self.page.goto(f"{self.url}/healthz")
        self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.mouse.up()
        self.page.set_viewport_size(_VIEWPORT)
        return _spare_tabs[self.context].append(self.page)

    def open(self, data, route="/"):
        """Opens a design file's JSON values by link."""
        self.page.goto(f"{route}#design={to_link(data)}")
        self.until("!location.hash")

    def until(self, script, argument=None):
        """Waits for some JavaScript to hold. To ask at every frame, as is the default, would keep Chromium busy."""
        self.page.wait_for_function(script, arg=argument, polling=40)

    def rest(self):
        """Waits for all work to end."""
        self.until(
            """window.crisa && Object.values(crisa.session.jobs).some(job => job.payload)
            && document.querySelector("#verdict:not([data-state=running]) #stop[hidden]")"""
        )

    def settle(self, state="meets"):
        """Waits for all work to end in this state, and for the plots to catch up."""
        self.rest()
        # Just after a click, the page that was at rest may have been the last one.
        while (found := self.verdict.get_attribute("data-state")) == "running":
            self.rest()
        assert found == state, self.verdict.inner_text()
        self.drawn()

    def settle_early(self):
        """Ends a search at its first layout that meets, as Stop would, unless it has ended by itself."""
        self.until("!crisa.session.stale && crisa.session.shown.result.meets")
        self.page.evaluate("crisa.session.jobs.array.busy && document.getElementById('stop').click()")
        self.settle()

    def eventually(self, condition):
        """Plots are drawn some time after the verdict, and may be blank or half done until then."""

        def holds():
            with suppress(KeyError, IndexError, ValueError, Error):
                return condition()

        wait_until(holds)

    def drawn(self):
        self.page.wait_for_timeout(150)
        expect(self.page.locator("[data-dash-is-loading=true]")).to_have_count(0)
        self.page.wait_for_timeout(150)

    def press(self, name):
        self.button(name).click()

    def unfolded(self, control):
        """The control, after a click on each menu or fold that hides it."""
        shut = control.locator("xpath=ancestor::details[not(@open)]/summary")
        control.wait_for(state="attached")
        while shut.count():
            shut.first.click()
        return control

    def button(self, name):
        # To find it by role would work out every button's name, which takes longer than most presses do.
        named = f'@aria-label="{name}" or (not(@aria-label) and normalize-space()="{name}")'
        return self.unfolded(self.page.locator(f"//button[{named}]").and_(self.page.locator(f"button{_OFFERED}")))

    def field(self, label):
        labels = self.page.locator(f"label{_OFFERED}", has=self.page.get_by_text(label, exact=True))
        return self.unfolded(labels.locator("input, select, textarea").first)

    def shut_menus(self):
        if self.page.locator(".menu[open]").count():
            self.page.keyboard.press("Escape")

    def choose_preset(self, name):
        self.unfolded(self.page.locator(f"[data-action=preset][data-argument={name}]")).click()

    def type(self, label, text):
        self.field(label).hover()  # waits for any dialog to close, which filling does not
        self.field(label).fill(str(text))
        self.field(label).press("Enter")

    def notified(self, words):
        self.until("words => window.lastNotice?.includes(words)", words)

    def keep(self, name):
        self.press("Keep as an alternative…")
        self.type("Keep as", name)
        self.notified(f"Kept as “{name}”")

    def figure(self, name):
        return float(
            re.search(r"[-\d.]+", self.verdict.locator(f"dt:text-is('{name}') + dd").inner_text().replace("−", "-"))[0]
        )

    def handle(self, bound, index):
        return self.page.locator(f".mask-handle[data-bound={bound}_db][data-index='{index}']")

    def centre(self, locator):
        box = locator.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def pixel(self, plot, x, y):
        """Where a point of a plot's data is on the screen."""
        script = """(plot, [x, y]) => {
            const {xaxis, yaxis} = plot._fullLayout, {left, top} = plot.getBoundingClientRect();
            return [left + xaxis._offset + xaxis.d2p(x), top + yaxis._offset + yaxis.d2p(y)]; }"""
        return self.page.locator(f"#{plot} .js-plotly-plot").evaluate(script, [x, y])

    def on_map(self, place):
        """Where a longitude and latitude are on the screen."""
        return self.page.locator("#map").evaluate(_PIXEL_ON_MAP, place)

    def click_plot(self, plot, x, y):
        self.shut_menus()
        self.page.mouse.move(*self.pixel(plot, x, y), steps=2)
        self.page.wait_for_timeout(100)
        self.page.mouse.down()
        self.page.mouse.up()

    def traces(self, plot):
        """The drawn traces by name, each with its data as lists."""
        script = """plot => Object.fromEntries(plot._fullData.map(trace => [trace.name,
            {type: trace.type, x: Array.from(trace.x ?? []), y: Array.from(trace.y ?? [])}]))"""
        return self.page.locator(f"#{plot} .js-plotly-plot").evaluate(script)

    def plot_data(self, plot, trace, *parts):
        """Some arrays of one drawn trace. `trace` and each part are JavaScript."""
        lists = ", ".join(f"Array.from(trace.{part})" for part in parts)
        script = f"plot => {{ const data = plot._fullData, trace = {trace}; return [{lists}]; }}"
        return self.page.locator(f"#{plot} .js-plotly-plot").evaluate(script)

    def drag(self, start, across, down, *, release=True):
        self.shut_menus()
        x, y = start if isinstance(start, list | tuple) else self.centre(start)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + across, y + down, steps=4)
        if release:
            self.page.mouse.up()

    def download(self, trigger):
        """(file name, bytes) of what a button, or a function, downloads."""
        with self.page.expect_download() as pending:
            trigger() if callable(trigger) else self.unfolded(self.page.locator(trigger)).click()
        self.page.wait_for_timeout(110)  # Chromium drops more than ten downloads a second
        return pending.value.suggested_filename, Path(pending.value.path()).read_bytes()

    def export_file(self, name):
        """(file name, bytes)."""
        if name != "report":
            return self.download(f".exports [data-argument={name}]")
        self.press("Report for a review…")
        return self.download(lambda: self.press("Save report"))

    def export(self, name):
        return self.export_file(name)[1]

    def upload(self, button, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})

    def design(self):
        return json.loads(self.download("#export-design")[1])

    def mask(self):
        return self.page.evaluate("crisa.workspace.beam")

    def csv(self):
        return self.download("#export-csv")[1].decode()
