"""One run: what identifies it, how it is executed, and the record that it leaves."""

from __future__ import annotations

import dataclasses
import datetime as dt
import functools
import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hvrp.errors import InputError
from hvrp.io.plans import FORMATS, plan_of
from hvrp.io.plans import Record as JsonRecord
from hvrp.model.check import check
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan
from hvrp.model.timetable import make_plan
from hvrp.search.result import Result
from hvrp.solvers.catalogue import algorithm_name, parameters_of
from hvrp.study import peer
from hvrp.study.fingerprint import (
    instance_fingerprint,
    keyed_parameters,
    library_versions,
    revision_code,
)
from hvrp.study.user_code import function_fingerprint
from hvrp.study.watching import watching

FORMAT = "hvrp-run/1"
HISTORY_POINTS = 60

Record = dict[str, Any]
Function = Callable[[Instance, float, int], Plan | Result]
SolverSpec = str | tuple[str, dict[str, Any]] | Function


@dataclass(frozen=True)
class Solver:
    """A built-in algorithm with all its parameters, or a function of (instance, seconds, seed)."""

    name: str
    parameters: dict[str, Any]
    function: Function | None = None
    operators: dict[str, Any] | None = None

    @classmethod
    def of(cls, spec: SolverSpec) -> Solver:
        if callable(spec):
            return cls(getattr(spec, "__name__", "custom"), {}, spec)
        name, overrides = (spec, {}) if isinstance(spec, str) else (spec[0], dict(spec[1]))
        if name.lower() == "pyvrp":
            if importlib.util.find_spec("pyvrp") is None:
                raise InputError(peer.MISSING)
            return cls("pyvrp", {}, peer.solve_with_pyvrp)
        name, operators = algorithm_name(name), overrides.pop("operators", None)
        parameters = parameters_of(name, overrides)
        if operators is None:
            return cls(name, parameters._asdict())
        from hvrp.solvers.replacements import steps_named

        return cls(
            name, parameters._asdict(), None, steps_named(name, parameters, operators) or None
        )

    @property
    def is_users(self) -> bool:
        return bool(self.operators) or self.function not in (None, peer.solve_with_pyvrp)

    @property
    def keyed_parameters(self) -> dict[str, Any]:
        if self.function is not None:
            return {}
        names = {
            step: getattr(f, "__name__", "custom") for step, f in (self.operators or {}).items()
        }
        return keyed_parameters(self.name, self.parameters) | (
            {"operators": names} if names else {}
        )

    def local_code(self) -> Record:
        """The fingerprint of the code, and the libraries, that would run in this process."""
        extras = ["highspy"] * (self.name in ("sisr", "milp", "bcp")) + ["pyvrp"] * (
            self.name == "pyvrp"
        )
        extras += ["cplex"] * (self.parameters.get("backend") == "cplex")
        if self.is_users:  # operators depend on hvrp's own source too, and naming it brings that in
            code = function_fingerprint(self.function or (self.operators, parameters_of))
        else:
            code = revision_code(self.name)
        return {"code": code, "versions": library_versions(*extras)}

    @functools.cached_property
    def code(self) -> Record:
        return self.local_code()


@dataclass(frozen=True)
class Run:
    instance: Instance
    solver: Solver
    seconds: float
    seed: int

    @functools.cached_property
    def question(self) -> Record:
        """What is asked, apart from the code that answers."""
        return {
            "instance": self.instance.name,
            "instance_fingerprint": instance_fingerprint(self.instance),
            "algorithm": self.solver.name,
            "parameters": self.solver.keyed_parameters,
            "budget": float(self.seconds),
            "seed": int(self.seed),
        }

    def __str__(self) -> str:
        return f"{self.solver.name} on {self.instance.name} with seed {self.seed}"


def _answer(run: Run) -> Any:
    solver = run.solver
    if solver.function is not None:
        return solver.function(run.instance, run.seconds, run.seed)
    from hvrp.solvers.solve import solve

    if not solver.is_users and solver.local_code() != solver.code:
        raise InputError("a worker has other solver code or libraries; install the same as here")
    budget: dict[str, Any] = {
        "seconds": run.seconds,
        "seed": run.seed,
        "clock": "cpu",
        "progress": False,
    }
    return solve(
        run.instance, solver.name, operators=solver.operators, **budget, **solver.parameters
    )


def execute(run: Run) -> Record:
    """Runs in a worker. Its plan goes through the checker, whoever made it."""
    solver = run.solver
    with watching() as watch:
        answer = _answer(run)
    if isinstance(answer, Plan):
        answer = Result(answer, solver.name, run.seed, watch.seconds, 0)
    elif isinstance(answer, Result) and solver.function and solver.is_users:
        # It may hand on the result of the last of many searches.
        answer = dataclasses.replace(answer, seconds=max(answer.seconds, watch.seconds))
    if not isinstance(answer, Result):
        raise InputError(f"{run}: a solver must return a Plan or a Result, not {answer!r:.60}")
    if faults := check(run.instance, answer.plan, run.instance.rounding):
        raise InputError(f"{run}: the plan breaks a rule: {faults[0]}")
    history = answer.improvements or (
        (answer.seconds, answer.iterations, answer.plan.distance, not answer.plan.unserved),
    )
    kept = np.unique(np.linspace(len(history) - 1, 0, HISTORY_POINTS).round().astype(int))
    return {"format": FORMAT, **run.question, **solver.code} | {
        "recorded": dt.datetime.now(dt.UTC).isoformat(timespec="milliseconds"),
        **({"read": watch.read} if solver.is_users and watch.read else {}),
        "seconds": round(answer.seconds, 4),
        "iterations": answer.iterations,
        "history": [
            [round(history[k][0], 4), history[k][1], round(history[k][2], 4), history[k][3]]
            for k in kept
        ],
        "proof": {
            "lower_bound": answer.lower_bound,
            "optimal": answer.optimal,
            "backend": answer.backend,
        },
        "plan": bare_plan(dataclasses.replace(answer.plan, rounding=run.instance.rounding)),
    }


def bare_plan(plan: Plan) -> Record:
    """A plan's JSON without the times and loads that can be worked out again."""
    routes = [
        {
            "kind": route.kind,
            "helicopter": route.helicopter,
            "stops": [
                {"site": int(stop.site), "pickup": bool(stop.pickup)} for stop in route.stops
            ],
        }
        for route in plan.routes
    ]
    unserved = [
        {
            "site": int(left.site),
            "need": left.need,
            "amount": float(left.amount),
            "reason": left.reason,
        }
        for left in plan.unserved
    ]
    head = {
        "format": FORMATS[-1],
        "instance": plan.instance,
        "rounding": plan.rounding,
        "distance": plan.distance,
    }
    return head | {"routes": routes, "unserved": unserved}


def result_of(record: Record, instance: Instance) -> Result:
    """A record's result, once its plan has passed the checker again."""
    stated = plan_of(JsonRecord(record["plan"], "its plan"))
    if faults := check(instance, stated, instance.rounding):
        raise InputError(f"its plan breaks a rule: {faults[0]}")
    plan = make_plan(instance, stated.routes, stated.unserved)
    effort = int(record["seed"]), float(record["seconds"]), int(record["iterations"])
    history = tuple((float(t), int(i), float(d), bool(c)) for t, i, d, c in record["history"])
    return Result(
        plan, record["algorithm"], *effort, record["parameters"], history, **record["proof"]
    )
