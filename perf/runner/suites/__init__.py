"""The suites. Each module in this package is one, and defines `SUITE`."""

from __future__ import annotations

import importlib
import pkgutil

from ..suite import Suite


def all_suites() -> list[Suite]:
    return [importlib.import_module(f"{__name__}.{module.name}").SUITE
            for module in pkgutil.iter_modules(__path__)]
