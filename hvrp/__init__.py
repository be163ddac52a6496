"""Helicopter routing with time windows after a disaster."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from hvrp.errors import InputError
from hvrp.io.instances import load, save_instance
from hvrp.model.check import Fault, check
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan, Route, Stop, Unserved
from hvrp.planner.model.scenario import Scenario
from hvrp.model.timetable import make_plan
from hvrp.solvers.result import Result

if TYPE_CHECKING:
    from hvrp.io.plans import load_plan, save_plan
    from hvrp.planner.tables.scenarios import example_files, load_scenario
    from hvrp.solvers.exact.formulation import save_model
    from hvrp.solvers.solve import solve
    from hvrp.planner.output.report import save_report

__version__ = "0.1.0"

__all__ = [
    "Fault",
    "InputError",
    "Instance",
    "Plan",
    "Result",
    "Route",
    "Scenario",
    "Stop",
    "Unserved",
    "check",
    "example_files",
    "load",
    "load_plan",
    "load_scenario",
    "make_plan",
    "save_instance",
    "save_model",
    "save_plan",
    "save_report",
    "solve",
]

# Imported on first use, so that reading and checking never wait for numba, HiGHS or matplotlib.
_LAZY = {
    "load_plan": "hvrp.io.plans",
    "save_plan": "hvrp.io.plans",
    "example_files": "hvrp.planner.tables.scenarios",
    "load_scenario": "hvrp.planner.tables.scenarios",
    "save_model": "hvrp.solvers.exact.formulation",
    "solve": "hvrp.solvers.solve",
    "save_report": "hvrp.planner.output.report",
}


def __getattr__(name: str) -> Any:
    if name in ("viz", "study"):
        return importlib.import_module(f"hvrp.{name}")
    if name not in _LAZY:
        raise AttributeError(f"module 'hvrp' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "study", "viz"]
