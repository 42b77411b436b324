"""A real Chromium for the tests and the benchmarks. Set PICKFACE_SCREENSHOTS to a folder to keep every picture."""

import contextlib
import csv
import io
import os
import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from tests.stored import Stored, day

HOSTILE = "<img src=x onerror=alert(1)>"
DESK, PHONE = {"width": 1180, "height": 760}, {"width": 375, "height": 720}
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=90_000)


@contextlib.contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The page's tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


class User:
    """Somebody with a browser of their own, early on the Monday of most requests. Other names are the page's.

    `trouble` gets each dialog, each request to another host, and each console error.
    """

    def __init__(self, browser, service, size=DESK):
        self.service, self.size, self.trouble = service, size, []
        self.page = page = browser.new_page(viewport=size, has_touch=size == PHONE, timezone_id="UTC")
        self.wait_until(0)
        page.on("console", lambda message: message.type == "error" and self.trouble.append(message.text))
        page.on("pageerror", lambda error: self.trouble.append(str(error)))
        page.on("dialog", lambda dialog: (self.trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: "//127.0.0.1:" in request.url or self.trouble.append(request.url))

    def __getattr__(self, name):
        return getattr(self.page, name)

    def wait_until(self, number, time="06:30"):
        self.page.clock.set_fixed_time(f"{day(number)}T{time}Z")

    def open(self, site=None, view="today"):
        self.goto("about:blank")
        self.goto(f"{self.service.url}/#/" + (f"sites/{site.id}/{view}" if site else ""))

    def go(self, title):
        if self.size == PHONE:
            self.press("Menu")
        self.get_by_role("banner").get_by_role("link", name=title, exact=True).click()

    def seen(self, selector, text=None):
        return self.locator(selector, has_text=text).filter(visible=True)

    def button(self, name):
        return self.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def unfold(self, text):
        self.seen("summary", text).click()

    def field(self, label, within=None):
        return (within or self.page).get_by_label(re.compile(f"^\\s*{re.escape(label)}")).filter(visible=True)

    def type(self, within=None, **values):
        """By the API's names."""
        for name, value in values.items():
            control = (within or self.page).locator(f"[name={name}]").filter(visible=True).last
            is_list = control.evaluate("control => control.tagName") == "SELECT"
            (control.select_option if is_list else control.fill)(str(value))

    def add(self, kind, **files):
        contents = {stem: text if isinstance(text, bytes) else text.encode() for stem, text in files.items()}
        listed = [{"name": f"{stem}.csv", "mimeType": "text/csv", "buffer": data} for stem, data in contents.items()]
        self.set_input_files(f"[name={kind}]", listed)

    def begin_site(self):
        site = Stored(self.service.http)
        self.open()
        self.get_by_role("link", name="New site from files").click()
        self.field("Name of the site").fill(site.id)
        return site

    def new_site(self, faces, demand, **fields):
        site = self.begin_site()
        self.add("faces", faces=faces)
        self.add("demand", demand=demand)
        self.unfold("Calendar, waves")
        self.type(**fields)
        self.press("Make the site and plan")
        return site

    def export(self, faces, demand):
        self.add("faces", faces=faces)
        self.add("demand", demand=demand)
        self.press("Take in and plan")

    def example(self, title):
        self.open()
        self.get_by_role("button", name=title).click()
        expect(self.title).to_contain_text("Plan for")
        return Stored(self.service.http, id=self.url.split("/")[-2])

    @property
    def title(self):
        return self.seen("main h2").first

    @property
    def rows(self):
        return self.seen(".table").first.locator("tbody tr")

    def sees(self, text, where="main"):
        expect(self.seen(where).filter(has=self.get_by_text(text).filter(visible=True)).first).to_be_visible()

    def downloaded(self):
        with self.expect_download() as download:
            self.button("Download").last.click()
        return list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))

    def printed(self, name):
        """The text of each sheet of paper."""
        paper = self.pdf(format="A4", path=self._kept(name, "pdf"))
        return [" ".join(sheet.extract_text().split()) for sheet in PdfReader(io.BytesIO(paper)).pages]

    def _kept(self, name, kind):
        return (folder := os.environ.get("PICKFACE_SCREENSHOTS")) and f"{folder}/{name}-{self.size['width']}.{kind}"

    def look(self, name):
        """What is in view fits the screen, has no field's name and no user's markup, and passes axe-core."""
        expect(self.seen("dialog p" if self.seen("dialog").count() else "p", "Loading…")).to_have_count(0)
        if path := self._kept(name, "png"):
            height = min(self.evaluate("document.documentElement.scrollHeight"), 1900)
            clip = {"x": 0, "y": 0, "width": self.size["width"], "height": height}
            whole = not self.seen("dialog, .activity").count()
            self.screenshot(path=path, **{"full_page": True, "clip": clip} if whole else {})
        assert self.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert not self.locator("img").count()
        own_words = re.sub("'[^']*'", "", " ".join(self.seen("main > *, dialog").all_inner_texts()))
        assert self.seen(".preview").count() or not re.findall(r"\b[a-z]+_[a-z_]+\b|\{\w+\}|undefined|NaN", own_words)
        faults = Axe().run(self.page).response["violations"]
        serious = [fault for fault in faults if fault["impact"] in ("serious", "critical")]
        assert [(fault["id"], fault["nodes"][0]["html"]) for fault in serious] == []
