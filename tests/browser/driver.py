"""Starting the dashboard and using it as a person would."""

import os
import re
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
DESKTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
# Long enough for a first compile on a busy machine.
PATIENCE_MS = 120_000


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """`tailrace serve` on loopback, with its store and log in `folder`."""

    def __init__(self, folder, *flags, env=None, command=None):
        self.folder, self.port = Path(folder), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [*(command or [sys.executable, "-m", "tailrace"]), "serve", f"--port={self.port}", *flags]
        checkout = {} if command else {"PYTHONPATH": str(ROOT)}
        store = {"DATABASE_URL": f"sqlite:///{self.folder / 'store.db'}"}
        self.env = os.environ | checkout | store | (env or {})

    @property
    def log(self):
        return (self.folder / "server.log").read_text()

    def start(self):
        with (self.folder / "server.log").open("a") as log:
            self.process = subprocess.Popen(
                [*self.command, "--no-browser"], cwd=self.folder, env=self.env, stdout=log, stderr=log
            )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                direct.open(f"{self.url}/_stcore/health", timeout=5).close()
                return self
            except OSError:
                time.sleep(0.05)
        self.stop()
        raise RuntimeError(f"The server did not start:\n{self.log}")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def restart(self):
        self.stop()
        self.start()

    __enter__ = start

    def __exit__(self, *_):
        self.stop()


class App:
    """One visitor's browser tab. Each action waits until the page has been redrawn."""

    def __init__(self, page, server):
        self.page, self.server = page, server
        page.set_default_timeout(PATIENCE_MS)
        self.main = page.get_by_test_id("stMain")
        self.sidebar = page.get_by_test_id("stSidebar")
        self.dialog = page.get_by_role("dialog")

    def open(self, path="/"):
        self.page.goto(path if path.startswith("http") else self.server.url + path)
        self.main.get_by_test_id("stElementContainer").first.wait_for(state="attached")
        return self.settle()

    def settle(self):
        """Wait until the script has been at rest for a moment, since one run can set off another."""
        self.page.evaluate("window.restingSince = null")
        self.page.wait_for_function(
            """() => {
                const state = document.querySelector('[data-testid=stApp]')?.dataset.testScriptState;
                const busy = state !== 'notRunning' || document.querySelector('[data-testid=stSkeleton]');
                window.restingSince = busy ? null : window.restingSince ?? performance.now();
                return !busy && performance.now() - window.restingSince > 350;
            }""",
            polling=25,
        )
        return self

    def go_to(self, title):
        """Change page by the navigation bar, which keeps the session."""
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
        return self.settle()

    def field(self, label):
        return self.page.locator("input, textarea").and_(self.page.get_by_label(label, exact=True))

    def fill(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Enter")
        return self.settle()

    def choose(self, label, option):
        """Pick from a drop-down list."""
        box = self.page.get_by_role("combobox", name=label, exact=True)
        # The list closes if the page scrolls under it, as it does while a fold is opening.
        for tries_left in reversed(range(5)):
            box.click()
            box.fill(option)
            try:
                self.page.get_by_role("option", name=option, exact=True).click(timeout=5_000)
                break
            except PlaywrightTimeout:
                if not tries_left:
                    raise
                box.blur()
        return self.settle()

    def click(self, text):
        """Click a button, tab, fold or switch by its words."""
        self.page.get_by_text(text, exact=True).locator("visible=true").last.click()
        return self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        return self.settle()

    def upload(self, name, content, box=0):
        file = {
            "name": name,
            "mimeType": "text/plain",
            "buffer": content.encode() if isinstance(content, str) else content,
        }
        self.page.locator("input[type=file]").nth(box).set_input_files(file)
        return self

    def save(self, name):
        """Returns the link, and leaves the dialog open."""
        self.click("Save").fill("Name", name)
        return self.dialog.get_by_test_id("stCode").inner_text().strip()

    def type_in_cell(self, grid, row, column, text):
        """An editable table is a canvas: click a row's first cell, and walk from there."""
        editor, keyboard = self.page.locator(".gdg-input"), self.page.keyboard
        # The canvas tells nobody when it is ready for keys, so go again until a cell's editor opens.
        for _ in range(5):
            grid.locator(".dvn-scroller").first.click(position={"x": 110, "y": 34 * row + 52})
            self.page.wait_for_timeout(400)
            if editor.count():
                keyboard.press("Escape", delay=150)
            for _ in range(column):
                keyboard.press("ArrowRight", delay=60)
            keyboard.press("Enter")
            with suppress(PlaywrightTimeout):
                editor.fill(str(text), timeout=2_000)
                break
        expect(editor).to_have_value(re.compile(r"\S"))
        self.page.wait_for_timeout(200)
        keyboard.press("Enter")
        return self.settle()

    def click_chart(self, chart, across, down):
        """Click a chart at shares of its width and height, and return the lines of the tooltip that was showing."""
        chart.scroll_into_view_if_needed()
        tooltip = self.page.locator("#vg-tooltip-element.visible")
        # A chart that is drawn anew forgets the pointer until that moves.
        for _ in range(20):
            box = chart.bounding_box()
            x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
            self.page.mouse.move(x - 40, y)
            self.page.mouse.move(x, y, steps=2)
            self.page.wait_for_timeout(300)
            if tooltip.count():
                break
        said = tooltip.evaluate(
            "tip => tip.querySelector('tr') ? Object.fromEntries([...tip.querySelectorAll('tr')].map("
            "row => [...row.cells].map(cell => cell.innerText))) : tip.innerText"
        )
        self.page.mouse.click(x, y)
        return said

    def download(self, text):
        with self.page.expect_download() as download:
            self.page.get_by_text(text, exact=True).locator("visible=true").first.click()
        return Path(download.value.path()).read_bytes()

    def figure(self, label):
        """The value of a headline figure, for `expect`."""
        named = self.page.get_by_test_id("stMetricLabel").get_by_text(label, exact=True)
        return self.page.get_by_test_id("stMetric").filter(has=named).get_by_test_id("stMetricValue")

    def shows(self, text):
        expect(self.main).to_contain_text(text)
        return self

    def faults(self):
        if self.page.is_closed():
            return []
        crashed = self.page.get_by_test_id("stException").or_(self.page.get_by_text("fault of its own"))
        return [f"{text}\n{self.server.log[-3000:]}" for text in crashed.all_inner_texts()]

    def screenshot(self, path, height=None):
        """With `height`, the window is made that tall first, since the page scrolls inside it."""
        size = self.page.viewport_size
        self.page.set_viewport_size(size | {"height": height or size["height"]})
        self.page.wait_for_timeout(700)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
