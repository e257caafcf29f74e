"""Firefox and WebKit as the system has them, behind one small interface.

Playwright drives only its own builds of these, and Debian has no geckodriver. So Firefox is spoken
to in WebDriver BiDi, which it has built in. WebKitGTK needs Selenium and a screen.
"""

import base64
import itertools
import json
import os
import shutil
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

import websocket
from selenium.webdriver import WebKitGTK
from selenium.webdriver.remote.command import Command
from selenium.webdriver.webkitgtk.service import Service

from reader import PATIENCE_MS

PROGRAMS = {
    "firefox-esr": ("firefox-esr", "firefox"),
    "webkit2gtk-driver": ("WebKitWebDriver",),
    "xvfb": ("Xvfb",),
}
WIDTH, HEIGHT = 1440, 900
PATIENCE = PATIENCE_MS / 1000

_NO_CALLS_HOME = 'user_pref("network.dns.disabled", true); user_pref("network.proxy.type", 0);'
_BOX = """(selector) => {
    const part = document.querySelector(selector);
    part.scrollIntoView({ block: "center", behavior: "instant" });
    const { left, top, right, bottom } = part.getBoundingClientRect();
    return [left, top, right, bottom].map(Math.round);
}"""


def find(package):
    return next(filter(None, map(shutil.which, PROGRAMS[package])), None)


def program(package):
    if path := find(package):
        return path
    raise RuntimeError(f"{package} was not found: run python3 build.py test --tour")


def eventually(look):
    """Return the first true answer, or None when patience runs out."""
    end = time.monotonic() + PATIENCE
    while time.monotonic() < end:
        if answer := look():
            return answer
        time.sleep(0.1)
    return None


class Tab:
    """Subclasses give `open`, `call`, `screenshot`, and `act`, which takes WebDriver's actions."""

    def box(self, selector):
        """Scroll to an element, and return its sides."""
        return self.call(_BOX, selector)

    def click(self, selector):
        left, top, right, bottom = self.box(selector)
        move = {"type": "pointerMove", "x": (left + right) // 2, "y": (top + bottom) // 2}
        presses = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self.act({"type": "pointer", "id": "mouse", "actions": [move, *presses]})

    def press(self, *keys):
        """Press keys together."""
        strokes = [{"type": "keyDown", "value": key} for key in keys]
        strokes += [{"type": "keyUp", "value": key} for key in reversed(keys)]
        self.act({"type": "key", "id": "keyboard", "actions": strokes})

    def wait_for(self, selector):
        if not eventually(lambda: self.call("(s) => !!document.querySelector(s)", selector)):
            said = self.texts("main .status, .failure:not([hidden]), .problem, .notice")
            raise AssertionError(f"{selector} never came. The page says {said}")

    def texts(self, selector):
        script = "(s) => [...document.querySelectorAll(s)].map((part) => part.textContent)"
        return [text for text in self.call(script, selector) if text]


class _FirefoxTab(Tab):
    def __init__(self, socket):
        self._socket, self._ids = socket, itertools.count()
        self._send("session.new", capabilities={})
        self._tab = self._send("browsingContext.create", type="tab")["context"]

    def _send(self, method, **params):
        self._socket.send(json.dumps({"id": next(self._ids), "method": method, "params": params}))
        answer = json.loads(self._socket.recv())
        assert answer["type"] == "success", answer
        return answer["result"]

    def open(self, url):
        self._send("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def call(self, function, argument=None):
        script = f"JSON.stringify(({function})({json.dumps(argument)}) ?? null)"
        target = {"context": self._tab}
        done = self._send("script.evaluate", expression=script, target=target, awaitPromise=False)
        assert done["type"] == "success", done["exceptionDetails"]["text"]
        return json.loads(done["result"]["value"])

    def screenshot(self):
        picture = self._send("browsingContext.captureScreenshot", context=self._tab)
        return base64.b64decode(picture["data"])

    def act(self, source):
        self._send("input.performActions", context=self._tab, actions=[source])


class _WebKitTab(Tab):
    def __init__(self, driver):
        self._driver, self.open, self.screenshot = driver, driver.get, driver.get_screenshot_as_png

    def call(self, function, argument=None):
        return self._driver.execute_script(f"return ({function})(arguments[0])", argument)

    def act(self, source):
        self._driver.execute(Command.W3C_ACTIONS, {"actions": [source]})


@contextmanager
def firefox():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        (Path(profile) / "user.js").write_text(_NO_CALLS_HOME)
        flags = ["--headless", "--no-remote", "--remote-debugging-port=0", "--profile", profile]
        size = {"MOZ_HEADLESS_WIDTH": str(WIDTH), "MOZ_HEADLESS_HEIGHT": str(HEIGHT)}
        with _running([program("firefox-esr"), *flags], env=os.environ | size):
            note = Path(profile) / "WebDriverBiDiServer.json"
            text = eventually(lambda: note.is_file() and note.read_text())
            assert text, "Firefox did not start"
            url = "ws://{ws_host}:{ws_port}/session".format(**json.loads(text))
            direct = {"suppress_origin": True, "http_no_proxy": ["*"]}
            with closing(websocket.create_connection(url, PATIENCE, **direct)) as socket:
                yield _FirefoxTab(socket)


@contextmanager
def webkit():
    # Xvfb picks a free display, and prints its number when it is ready.
    command = [program("xvfb"), "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24"]
    with _running(command, stdout=subprocess.PIPE) as screen:
        display = {"DISPLAY": f":{int(screen.stdout.readline())}"}
        # Given the driver's path, Selenium downloads nothing.
        service = Service(program("webkit2gtk-driver"), env=os.environ | display)
        with WebKitGTK(service=service) as driver:
            driver.set_window_size(WIDTH, HEIGHT)
            driver.set_script_timeout(PATIENCE)
            yield _WebKitTab(driver)


@contextmanager
def _running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
