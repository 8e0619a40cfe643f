"""The HTML report, in a real browser."""

import json
import os
from pathlib import Path
from typing import Any

from browser import Browser
from harness import ScratchTest, check

LOCK_NAMES = "#locks .opens td:first-child"
ACCOUNTS = "bank.cc:12 in account::account"


def sample() -> Any:
    return json.loads(Path(__file__).with_name("version_1.json").read_text())


class Page(ScratchTest):
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def show(self, recording: Any) -> Browser:
        page = self.write("page.html", check(os.environ["MAKE_PAGE"], input=json.dumps(recording)))
        self.browser.open(page)
        self.addCleanup(lambda: self.assertEqual(self.browser.problems, []))
        requests = self.browser.seen("Network.requestWillBeSent")
        self.assertEqual([sent["request"]["url"] for sent in requests], [page.as_uri()])
        return self.browser

    def painted(self, layer: str) -> Any:
        """How many pixels of the timeline have a layer's colour."""
        return self.browser.evaluate(f"""{{
            const canvas = document.querySelector('canvas');
            const colour = getComputedStyle(canvas).getPropertyValue('--{layer}').trim();
            const wanted = parseInt(colour.slice(1) + 'ff', 16);
            const image = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
            const pixels = new DataView(image.data.buffer);
            let count = 0;
            for (let at = 0; at < pixels.byteLength; at += 4)
                count += pixels.getUint32(at) === wanted;
            count;
        }}""")

    def test_locks_sort_and_open_by_mouse_and_keyboard(self) -> None:
        page = self.show(sample())
        self.assertEqual(page.texts(LOCK_NAMES), ["ledger", ACCOUNTS])
        self.assertRegex(page.texts("#locks .details")[0],
                         r"(?s)account::pay \(bank.cc:31\).*Holders.*75%\s+audit \(audit.cc:17\)")
        page.click("#locks th button", "Contended")
        self.assertEqual(page.texts(LOCK_NAMES), [ACCOUNTS, "ledger"])
        page.press("#locks th[aria-sort] button", "Enter")
        self.assertEqual(page.texts(LOCK_NAMES), ["ledger", ACCOUNTS])
        page.press("#locks .opens button", "Enter")
        page.click(LOCK_NAMES, ACCOUNTS)
        (details,) = page.texts("#locks .details")
        self.assertIn("at least 64 objects", details)
        self.assertEqual(page.texts("#cpu td:first-child"), ["auditor", "teller"])

    def test_flame_boxes_are_as_wide_as_their_wait(self) -> None:
        page = self.show(sample())
        boxes = "#flame-graph button"
        whole = page.place("#flame-graph")["width"]
        self.assertAlmostEqual(page.place(boxes, "ledger")["width"] / whole, 900 / 980, places=2)
        page.click(boxes, "libfees")
        self.assertAlmostEqual(page.place(boxes, "libfees")["width"] / whole, 1, places=2)
        page.click("#flame-views button", "Lock holders")
        self.assertAlmostEqual(page.place(boxes, "audit")["width"] / whole, 0.75, places=2)
        page.click("#flame-views button", "Events")
        self.assertIn("day_end (barrier)", page.texts(boxes))

    def test_timeline_is_drawn_and_zooms(self) -> None:
        page = self.show(sample())
        lock, event = self.painted("lock"), self.painted("event")
        self.assertAlmostEqual(lock / event, 220 / 400, places=1)
        self.assertGreater(self.painted("ready"), 0)
        box = page.place("canvas")
        page.mouse("mouseMoved", box["x"] + box["width"] * 0.45, box["y"] + 34)
        self.assertIn("waiting for ledger (mutex)", page.texts("#tip")[0])
        page.press("#tracks", "+")
        self.assertAlmostEqual(self.painted("lock") / lock, 2, places=1)
        page.press("#tracks", "ArrowRight")
        self.assertIn("600 ms from 420 ms", page.texts("#timeline-range")[0])
        x, y = box["right"] - 10, box["y"] + 34
        page.mouse("mousePressed", box["x"] + 10, y, button="left")
        page.mouse("mouseMoved", x, y, button="left", buttons=1)
        page.mouse("mouseReleased", x, y, button="left")
        self.assertIn("600 ms from 0 ns", page.texts("#timeline-range")[0])

    def test_the_last_of_thousands_of_tracks_can_be_reached(self) -> None:
        recording = sample()
        recording["tracks"] = [[1, f"task {number}"] for number in range(5000)]
        recording["timeline"] = [number for at in range(50_000)
                                 for number in (at % 5000, at * 20_000, 9000, 0)]
        recording["timeline"] += [4999, 0, 10**9, 3]
        page = self.show(recording)
        self.assertEqual(self.painted("event"), 0)
        page.evaluate("""new Promise(done => {
            const box = document.getElementById('tracks');
            box.addEventListener('scroll', () => done());
            box.scrollTop = box.scrollHeight;
        })""")
        self.assertGreater(self.painted("event"), 0)

    def test_names_stay_text(self) -> None:
        name = "</script><!--<script><img src=x onerror=alert(1)>\"'&amp;\u2028\u202e"
        shown = name[:-2] + r"\u2028\u202e"
        text = json.dumps(sample()).replace('"teller"', '"__proto__"')
        for plain in ["ledger", "./bank", "audit", "auditor", "libfees.so has no line tables."]:
            text = text.replace(f'"{plain}"', json.dumps(name))
        page = self.show(json.loads(text))
        self.assertEqual(page.texts(LOCK_NAMES)[0], shown)
        self.assertEqual(page.texts("#warnings li"), [shown])
        self.assertIn(f"{shown} (audit.cc:17)", page.texts("#locks .details")[0])
        self.assertIn(f"{shown} (mutex)", page.texts("#flame-graph button"))
        self.assertEqual(page.texts("#cpu td:first-child"), [shown, "__proto__"])
        self.assertEqual(page.texts("img"), [])
        self.assertEqual(len(page.texts("script")), 2)

    def test_an_empty_profile_says_so(self) -> None:
        page = self.show(sample() | {"sites": [], "timeline": [], "kernel": None})
        self.assertIn("No wait for a lock was recorded", page.texts("#locks")[0])
        self.assertEqual(page.texts("table, canvas"), [])
