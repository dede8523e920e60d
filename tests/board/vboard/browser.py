# SPDX-License-Identifier: MIT
"""The settings page in Chromium, which Playwright drives and tests/panel/driver.mjs lets us reach.

The page is opened from its file. It gets answers from the board only while a scenario waits for it.
"""
import json
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .board import Board
from .cache import ROOT, find_program
from .webhid import PANEL, STAND_IN, WebHid

PATIENCE_S = 120
LOCATING = re.compile(r"getBy\w+|locator|filter|nth|first|last")


def camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda found: found[1].upper(), name)


class Locator:
    """Takes Playwright's methods, spelt as in Python. Keyword arguments become their options."""

    def __init__(self, order: Callable[..., Any], steps: tuple = ()):
        self._order, self._steps = order, steps

    def __getattr__(self, name: str) -> "Locator":
        return Locator(self._order, (*self._steps, (camel_case(name), None)))

    def __call__(self, *values: Any, **options: Any) -> Any:
        *before, (name, _) = self._steps
        more = [{camel_case(key): value for key, value in options.items()}] if options else []
        steps = (*before, (name, [*values, *more]))
        if LOCATING.fullmatch(name):
            return Locator(self._order, steps)
        return self._order("call", steps)

    def find(self, role: str, name: str) -> "Locator":
        """As a screen reader would."""
        return self.get_by_role(role, name=name, exact=True)

    def shows(self, text: str) -> None:
        self.get_by_text(text).first().wait_for()

    def download(self) -> tuple[str, str]:
        """Clicks, and returns the file's name and its text."""
        return self._order("download", self._steps)

    def upload(self, path: Path) -> None:
        """Clicks, and picks this file."""
        self._order("upload", self._steps, str(path))


class Page(Locator):
    def drop(self, path: Path) -> None:
        self._order("drop", str(path))

    def paste(self, text: str) -> None:
        self._order("paste", text)

    def go_to(self, title: str) -> None:
        self.find("link", title).click()
        self.get_by_role("heading", name=title, level=1).wait_for()


class Browser:
    def __init__(self, board: Board):
        self.hid = WebHid(board)
        self.complaints: list[str] = []  # The pages' exceptions, and the errors on their consoles.
        self._driver = subprocess.Popen(
            [find_program("node"), ROOT / "tests/panel/driver.mjs", find_program("chromium")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __enter__(self) -> "Browser":
        return self

    def __exit__(self, *_: object) -> None:
        self._driver.communicate()

    def open(self, script: str = "", **options: Any) -> Page:
        """A new window. The script runs after the stand-in, and the options are Playwright's."""
        scripts = [{"content": STAND_IN.read_text() + script}]
        options = {"viewport": {"width": 1040, "height": 720}, "reduced_motion": "reduce"} | options
        options = {camel_case(name): value for name, value in options.items()}
        page = self._order("open", None, (PANEL / "index.html").as_uri(), scripts, options)
        return Page(lambda order, *values: self._order(order, page, *values))

    def connect(self, **options: Any) -> Page:
        """A new window with the headset in it. The first needs a click."""
        page = self.open(**options)
        page.locator("[data-state=start], #app:not([hidden])").wait_for()
        if page.find("button", "Connect").is_visible():
            page.find("button", "Connect").click()
        page.find("heading", "Home").wait_for()
        return page

    def pause(self, seconds: float) -> None:
        """Lets the pages run, by this computer's clock."""
        self._order("pause", None, seconds * 1000)

    def wait_for(self, read: Callable[[], Any], expected: Any = True) -> None:
        """Lets the pages run until the function gives that."""
        waited_s = 0.0
        while True:
            began = time.monotonic()
            if (found := read()) == expected:
                return
            assert waited_s < PATIENCE_S, f"{found!r} is still not {expected!r}"
            # The pages stand still during a read, which on a busy computer takes seconds.
            share_s = 0.3 + 3 * (time.monotonic() - began)
            self.pause(share_s)
            waited_s += share_s

    def _send(self, **message: Any) -> None:
        print(json.dumps(message), file=self._driver.stdin, flush=True)

    def _order(self, order: str, page: int | None, *values: Any) -> Any:
        self._send(order=order, page=page, values=values)
        for message in map(json.loads, self._driver.stdout):
            if "question" in message:
                self._send(answer=self.hid.answer(message["question"]))
            elif "complaint" in message:
                self.complaints.append(message["complaint"])
            elif "failure" in message:
                raise AssertionError("\n".join([message["failure"], *self.complaints]))
            else:
                return message["result"]
        raise OSError("Playwright has ended; tests/setup installs what it needs")
