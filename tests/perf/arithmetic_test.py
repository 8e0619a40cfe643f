"""The runner's calibration and statistics. Needs perf/ on PYTHONPATH."""

import unittest
from functools import partial

from runner.comparison import Cell, Status
from runner.measure import Trial, calibrate
from runner.program import Sample
from runner.summary import median_interval


def steady(cost: int, operations: int) -> Sample:
    return Sample(operations, operations * cost)


class Calibration(unittest.TestCase):
    def test_fast_and_slow_programs_get_the_same_time(self) -> None:
        for cost in (1, 100, 20_000, 1_000_000):
            with self.subTest(cost):
                self.assertAlmostEqual(calibrate(partial(steady, cost), 0.2), 2e8 / cost, delta=1)

    def test_a_cost_that_short_runs_hide_is_found(self) -> None:
        def contended(operations: int) -> Sample:
            return steady(10 if operations < 50_000 else 1_000, operations)

        self.assertAlmostEqual(calibrate(contended, 0.2), 200_000, delta=1)

    def test_it_ends_when_time_does_not_grow_with_work(self) -> None:
        self.assertLess(calibrate(lambda operations: Sample(operations, 1), 0.2), 2**63)


class Statistics(unittest.TestCase):
    def test_an_outlier_shows_in_the_spread_and_not_in_the_median(self) -> None:
        cell = Cell(Status.OK, Trial([], samples=[steady(10, 7), steady(108, 5), steady(8, 9)]))
        self.assertEqual((cell.median, cell.spread), (10, 10))

    def test_the_medians_interval_has_the_ranks_of_the_sign_test(self) -> None:
        for size, ranks in {5: None, 6: (1, 6), 10: (2, 9), 30: (10, 21), 100: (40, 61)}.items():
            with self.subTest(size):
                self.assertEqual(median_interval(range(size, 0, -1)), ranks)
