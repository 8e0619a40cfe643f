"""For tests that run `baton` on programs which their own folder's meson.build has built."""

import os
from pathlib import Path
from typing import Any

from harness import Argument, Finished, ScratchTest, run

BATON = os.environ["BATON"]
BUILT = Path(os.environ["CASES"])
CASES = BUILT / "cases"


class BatonTest(ScratchTest):
    # Of one command, in seconds.
    time_limit = 120

    def baton(self, *words: Argument, **options: Any) -> Finished:
        return run(BATON, *words, cwd=self.scratch, timeout=self.time_limit, **options)
