"""Executing one run in a worker, on equal terms: after a warm-up, and by CPU time."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime as dt
import functools
import inspect
import math
import os
import time
from collections.abc import Generator
from typing import Any

import numpy as np
from numba.core import event

from hvrp.encoding.solution import Solution
from hvrp.errors import InputError
from hvrp.io.instances import load
from hvrp.model.check import check
from hvrp.model.plan import Plan
from hvrp.model.timetable import make_plan
from hvrp.search.result import Result
from hvrp.search.running import USUAL_CLOCK
from hvrp.solvers.replacements import warm_operators
from hvrp.solvers.solve import solve
from hvrp.study.fingerprint import processor
from hvrp.study.runs import FORMAT, Record, Run, bare_plan

HISTORY_POINTS = 200
WARM_UP = 0.05  # seconds, for which a worker first calls a user's function
IDLE = 10  # a generator that waits more than it works is stopped after so many budgets, and seconds

_warmed = set[Any]()


class _Clock(event.Listener):
    """CPU seconds of the worker and its children, without what is compiled, loaded or paused."""

    def __init__(self) -> None:
        self.zero, self.depth = self._total(), 0

    @staticmethod
    def _total() -> float:
        return time.process_time() + sum(os.times()[2:4])

    def __call__(self) -> float:
        return self._total() - self.zero

    def on_start(self, event: Any = None) -> None:
        if not self.depth:
            self.zero -= self._total()
        self.depth += 1

    def on_end(self, event: Any = None) -> None:
        self.depth -= 1
        if not self.depth:
            self.zero += self._total()


def _plan_of(run: Run, answer: Any) -> Plan:
    """Checked, whoever made it, and with its cost under the run's own model."""
    plan = answer.plan() if isinstance(answer, Solution) else getattr(answer, "plan", answer)
    if not isinstance(plan, Plan):
        raise InputError(
            f"{run}: a solver must give a Solution, a Plan or a Result, not {answer!r:.60}"
        )
    if faults := check(run.instance, plan, run.instance.rounding):
        raise InputError(f"{run}: the plan breaks a rule: {faults[0]}")
    return make_plan(run.instance, plan.routes, plan.unserved)


def _rank(plan: Plan) -> tuple[float, float, float]:
    people = sum(left.amount for left in plan.unserved if left.need == "casualties")
    return people, sum(left.need == "supplies" for left in plan.unserved), plan.cost


def _follow(run: Run, answers: Generator[Any, Any, Any], clock: _Clock) -> Result:
    """Until the budget is over. What comes later counts only if nothing came before."""
    seconds, best, history, record = run.seconds or math.inf, None, [], math.inf
    count, latest = 0, time.perf_counter() + IDLE * (seconds + 1)
    with contextlib.closing(answers):
        for count, answer in enumerate(answers, 1):
            if (now := clock()) > seconds and best:
                break
            if not isinstance(answer, Solution) or answer.objective() < record:
                clock.on_start()
                record = answer.objective() if isinstance(answer, Solution) else record
                if _rank(plan := _plan_of(run, answer)) < (_rank(best) if best else (math.inf,)):
                    best = plan
                    history.append((now, count, plan.cost, not plan.unserved))
                clock.on_end()
            if now >= seconds or count == run.iterations or time.perf_counter() > latest:
                break
    if best is None:
        raise InputError(f"{run}: the solver yielded no plan that keeps the rules")
    return Result(best, run.solver.name, run.seed, clock(), count, {}, tuple(history))


def _call(run: Run) -> Result:
    solver, clock = run.solver, _Clock()
    assert solver.function is not None
    with event.install_listener("numba:compiler_lock", clock):
        arguments = run.instance, run.seconds, run.seed
        answer = solver.function(*arguments, **solver.keywords(run.iterations))
        if inspect.isgenerator(answer):
            return _follow(run, answer, clock)
        seconds = clock()
    if not isinstance(answer, Result):
        return Result(_plan_of(run, answer), solver.name, run.seed, seconds, 0)
    # A user may hand on the result of the last of many searches, whose history then began late.
    seconds = max(seconds, answer.seconds) if solver.is_users else answer.seconds
    late = seconds - answer.seconds
    history = tuple((row[0] + late, *row[1:]) for row in answer.improvements)
    return dataclasses.replace(
        answer, plan=_plan_of(run, answer), seconds=seconds, improvements=history
    )


@functools.cache
def _load_operators() -> None:
    warm_operators(load("rs4"), "iga")


def _warm_up(run: Run) -> None:
    """Once in each worker, a user's function runs briefly, so that it loads what it needs."""
    function: Any = getattr(run.solver.function, "func", run.solver.function)
    identity = getattr(function, "__code__", type(function).__qualname__)
    if identity not in _warmed:
        _load_operators()
        with contextlib.suppress(Exception):  # the real run says what is wrong, if anything is
            _call(
                dataclasses.replace(
                    run, seconds=run.seconds and WARM_UP, iterations=run.iterations and 1
                )
            )
        _warmed.add(identity)


def _answer(run: Run) -> Result:
    solver = run.solver
    if solver.is_users:
        _warm_up(run)
    elif solver.local_code() != solver.code:
        raise InputError("a worker has other solver code or libraries; install the same as here")
    if solver.function is not None:
        return _call(run)
    budget: dict[str, Any] = {
        "seconds": run.seconds,
        "iterations": run.iterations,
        "seed": run.seed,
    }
    return solve(
        run.instance,
        solver.name,
        operators=solver.operators,
        progress=False,
        **budget,
        **solver.parameters,
    )


def execute(run: Run) -> Record:
    USUAL_CLOCK.set("cpu")  # for a user's function that calls `hvrp.solve` too
    answer = _answer(run)
    plan = answer.plan
    history = answer.improvements or (
        (answer.seconds, answer.iterations, plan.cost, not plan.unserved),
    )
    kept = np.unique(np.linspace(len(history) - 1, 0, HISTORY_POINTS).round().astype(int))
    return {"format": FORMAT, **run.question, **run.solver.code} | {
        "label": run.label,
        "processor": processor(),
        "recorded": dt.datetime.now(dt.UTC).isoformat(timespec="milliseconds"),
        "seconds": round(answer.seconds, 4),
        "iterations": answer.iterations,
        "history": [
            [round(at, 4), int(count), float(f"{cost:.9g}"), bool(complete)]
            for at, count, cost, complete in (history[k] for k in kept)
        ],
        "proof": {
            "lower_bound": answer.lower_bound,
            "optimal": answer.optimal,
            "backend": answer.backend,
        },
        "plan": bare_plan(plan),
    }
