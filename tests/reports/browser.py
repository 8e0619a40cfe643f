"""Drives headless Chromium with the DevTools protocol, over a pair of pipes."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --remote-debugging-pipe""".split()


class Browser:
    """One tab."""

    def __init__(self) -> None:
        names = ["chromium", "chromium-browser", "google-chrome"]
        program = next(filter(None, map(shutil.which, names)), None)
        if not program:
            raise unittest.SkipTest("Chromium is not installed")
        self.folder = tempfile.TemporaryDirectory(prefix="baton-")
        flags = FLAGS + [f"--user-data-dir={self.folder.name}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        self.log = Path(self.folder.name, "log")
        # Chromium reads commands from descriptor 3, and answers on 4.
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh", program, *flags],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, bufsize=0)
        self.unread = b""
        self.calls = 0
        self.session: dict[str, str] = {}
        self.events: list[dict[str, Any]] = []
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ["Page", "Runtime", "Log", "Network"]:
            self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride",
                  width=1280, height=900, deviceScaleFactor=1, mobile=False)

    def close(self) -> None:
        # Chromium ends when its commands do.
        self.process.communicate()
        shutil.rmtree(self.folder.name, ignore_errors=True)
        self.folder.cleanup()

    def receive(self) -> Any:
        assert self.process.stdout
        while b"\0" not in self.unread:
            more = self.process.stdout.read(1 << 16)
            assert more, f"Chromium ended:\n{self.log.read_text()}"
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **parameters: Any) -> Any:
        assert self.process.stdin
        self.calls += 1
        command = {"id": self.calls, "method": method, "params": parameters, **self.session}
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        while (message := self.receive()).get("id") != self.calls:
            pass
        assert "error" not in message, message
        return message["result"]

    def seen(self, *methods: str) -> list[Any]:
        return [event["params"] for event in self.events if event["method"] in methods]

    @property
    def problems(self) -> list[Any]:
        """The script errors of the page, and what its security policy refused."""
        logged = [it for it in self.seen("Log.entryAdded") if it["entry"]["level"] == "error"]
        return logged + self.seen("Runtime.exceptionThrown")

    def open(self, page: Path) -> None:
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()

    def evaluate(self, script: str) -> Any:
        result = self.call("Runtime.evaluate", expression=script, returnByValue=True,
                           awaitPromise=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def texts(self, selector: str) -> Any:
        return self.evaluate(f"[...document.querySelectorAll({selector!r})].map(e => e.innerText)")

    def place(self, selector: str, text: str = "") -> Any:
        """Scrolls to the first match that starts with the text, and returns its rectangle."""
        return self.evaluate(f"""{{
            const found = [...document.querySelectorAll({selector!r})]
                .find(e => e.textContent.startsWith({text!r}));
            found.scrollIntoView({{block: 'center'}});
            found.getBoundingClientRect().toJSON();
        }}""")

    def mouse(self, kind: str, x: float, y: float, **more: Any) -> None:
        self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)

    def click(self, selector: str, text: str = "") -> None:
        box = self.place(selector, text)
        for kind in ["mousePressed", "mouseReleased"]:
            self.mouse(kind, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2,
                       button="left", clickCount=1)

    def press(self, selector: str, key: str) -> None:
        self.evaluate(f"document.querySelector({selector!r}).focus()")
        self.call("Input.dispatchKeyEvent", type="keyDown", key=key,
                  text="\r" if key == "Enter" else "")
