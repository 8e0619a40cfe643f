"""The SVG writer. Needs perf/ on PYTHONPATH."""

import math
import unittest
from xml.etree import ElementTree

from runner.chart import Chart, Curve, to_svg


def draw(*curves: Curve, words: str = "words") -> ElementTree.Element:
    return ElementTree.fromstring(to_svg(Chart(words, words, words, words, curves)))


def dots(svg: ElementTree.Element) -> list[tuple[float, float]]:
    return [(float(dot.attrib["cx"]), float(dot.attrib["cy"]))
            for dot in svg.findall(".//{*}circle")]


class Drawing(unittest.TestCase):
    def test_equal_factors_are_equal_distances(self) -> None:
        (x0, y0), (x1, y1), (x2, y2) = dots(draw(Curve("a", {16: 30_000, 1: 3, 4: 300})))
        self.assertGreater(x1, x0)
        self.assertLess(y1, y0)
        self.assertAlmostEqual(x1 - x0, x2 - x1, delta=0.2)
        self.assertAlmostEqual(y1 - y0, y2 - y1, delta=0.2)

    def test_a_point_lies_at_its_ticks(self) -> None:
        svg = draw(Curve("a", {1: 20, 2: 1e6, 8: 5e6}))
        ticks = {text.text: text.attrib for text in svg.findall("{*}text")}
        x, y = dots(svg)[1]
        self.assertEqual(float(ticks["2"]["x"]), x)
        self.assertAlmostEqual(float(ticks["1,000,000"]["y"]), y, delta=5)
        self.assertLessEqual({"10", "10,000,000"}, set(ticks))

    def test_markup_in_text_stays_text(self) -> None:
        words = 'guarded<T> & "</text>'
        svg = draw(Curve(words, {1: 1}), words=words)
        self.assertEqual(list(svg.itertext()).count(words), 6)

    def test_labels_of_curves_that_end_together_stay_apart_in_order_and_in_view(self) -> None:
        svg = draw(*(Curve(str(rank), {1: 900, 2: 10 + rank / 100}) for rank in range(10)))
        heights = [float(text.attrib["y"]) for text in svg.findall("{*}g/{*}text")]
        self.assertEqual(len(heights), 10)
        self.assertLess(heights[0], float(svg.attrib["height"]))
        for lower, higher in zip(heights, heights[1:]):
            self.assertGreaterEqual(lower - higher, float(svg.attrib["font-size"]))

    def test_a_curve_without_points_is_left_out(self) -> None:
        svg = draw(Curve("absent", {}), Curve("present", {1: 10}))
        self.assertEqual([text.text for text in svg.findall("{*}g/{*}text")], ["present"])

    def test_what_a_logarithm_cannot_place_is_refused(self) -> None:
        for points in ({}, {1: 0}, {0: 1}, {1: math.inf}, {1: math.nan}):
            with self.subTest(points), self.assertRaisesRegex(ValueError, "above zero"):
                draw(Curve("a", points))
