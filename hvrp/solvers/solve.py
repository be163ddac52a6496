"""The one entry point to every solver."""

from __future__ import annotations

import dataclasses
import functools
import math
import threading
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

from hvrp.errors import InputError
from hvrp.encoding.encoding import Encoding
from hvrp.model.check import check
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan
from hvrp.model.problem import Problem
from hvrp.planner.model.scenario import Scenario
from hvrp.solvers.budget import Budget
from hvrp.solvers.catalogue import ALGORITHMS, DEFAULT, algorithm_name, module_of, parameters_of
from hvrp.solvers.progress import compilation_notice, is_watched, progress_bar
from hvrp.solvers.result import Result

DEFAULT_SECONDS = 10.0
MAX_THREADS = 256
GRACE_SECONDS = 0.4  # that an interrupted search gets to hand in its last plan


def solve(
    problem: Problem,
    algorithm: str = DEFAULT,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int = 1,
    rounding: str | None = None,
    initial: Plan | None = None,
    clock: str = "wall",
    progress: bool | None = None,
    **parameters: Any,
) -> Result:
    """Search for a short plan for an instance or a scenario.

    Give `seconds` (10 by default; compilation is not counted) or `iterations`; a seed with
    `iterations` gives the same plan every time. `clock="cpu"` counts processor time. `initial`
    is a plan for `sisr` to repair and improve. Other keywords override the algorithm's
    parameters. Ctrl-C ends the search and returns the best plan so far.
    """
    algorithm = algorithm_name(algorithm)
    _check_request(problem, algorithm, initial)
    budget = _budget(seconds, iterations, seed, threads, clock)
    if rounding not in (None, problem.rounding):
        if not isinstance(problem, Instance):
            raise InputError("rounding applies to instances; a scenario has great-circle distances")
        problem = problem.replace(rounding=rounding)
    settings = parameters_of(algorithm, parameters)
    module = module_of(algorithm)
    if algorithm == "milp":
        module.refuse_early(problem, settings)
    _compile("sisr" if algorithm == "milp" else ALGORITHMS[algorithm].module)

    def search() -> None:
        budget.start()
        encoding = Encoding(problem, initial)
        if encoding.needs or algorithm == "milp":
            module.search(encoding, budget, settings, **({"initial": initial} if initial else {}))
        else:
            budget.offer(((), 0.0, 0), 0, lambda: encoding.plan(encoding.new_genes()))
        budget.seconds_used = budget.elapsed()

    interrupted = _supervise(
        search, budget, algorithm, is_watched() if progress is None else progress
    )
    assert budget.best is not None
    plan, history = budget.best(), list(budget.history)
    if faults := check(problem, plan):
        raise RuntimeError(
            f"{algorithm} made a plan that breaks a rule, which is a bug: {faults[0]}"
        )
    history[-1] = (*history[-1][:2], plan.distance, history[-1][3])
    seconds_used = budget.seconds_used or history[-1][0]
    result = Result(
        plan,
        algorithm,
        seed,
        seconds_used,
        budget.done,
        settings._asdict(),
        tuple(history),
        interrupted,
    )
    return dataclasses.replace(result, **budget.proof)


def _check_request(problem: Problem, algorithm: str, initial: Plan | None) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"solve needs an instance from hvrp.load or a scenario, not {problem!r:.60}"
        )
    if isinstance(problem, Scenario) and algorithm != "sisr":
        raise InputError(f"{algorithm} cannot solve a scenario with a fleet; use sisr")
    if initial is not None and algorithm != "sisr":
        raise InputError(f"{algorithm} takes no initial plan; use sisr")
    if initial is not None and not isinstance(initial, Plan):
        raise InputError("initial must be a plan, such as result.plan or one from hvrp.load_plan")


def _budget(
    seconds: float | None, iterations: int | None, seed: int, threads: int, clock: str
) -> Budget:
    if seconds is not None and iterations is not None:
        raise InputError("give seconds or iterations, not both")
    if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < math.inf):
        raise InputError(f"seconds must be a positive number, not {seconds!r}")
    for name, value, least, most in (
        ("iterations", 1 if iterations is None else iterations, 1, 10**14),
        ("seed", seed, 0, 2**64 - 1),
        ("threads", threads, 1, MAX_THREADS),
    ):
        if not isinstance(value, Integral) or not least <= value <= most:
            raise InputError(
                f"{name} must be a whole number from {least} to {most:,}, not {value!r}"
            )
    if clock not in ("wall", "cpu") or (clock == "cpu" and threads > 1):
        raise InputError('clock must be "wall", or "cpu" with one thread')
    limit = None if iterations else float(seconds or DEFAULT_SECONDS)
    return Budget(limit, iterations and int(iterations), int(seed), int(threads), clock == "cpu")


@functools.cache
def _compile(algorithm: str) -> None:
    """Solve a toy instance, so that the real search's clock sees no compilation."""
    toy = Instance(coordinates=[(0, 0), (1, 0), (0, 1)], supplies=[0, 1, 1], capacity=2)
    search = functools.partial(
        module_of(algorithm).search, Encoding(toy), Budget(None, 1), parameters_of(algorithm, {})
    )
    with compilation_notice(algorithm):
        # In a thread, because Ctrl-C inside the compiler's callbacks would be swallowed.
        _supervise(search, Budget(None, 1), algorithm, False)


def _supervise(search: Callable[[], None], budget: Budget, label: str, shown: bool) -> bool:
    """Run a search in a thread of its own, so that this one can show progress and hear Ctrl-C."""
    failures: list[BaseException] = []
    finished = threading.Event()

    def work() -> None:
        try:
            search()
        except BaseException as error:
            failures.append(error)
        finally:
            finished.set()

    interrupted = False
    with progress_bar(label, 1.0, shown) as bar:
        try:
            threading.Thread(target=work, daemon=True).start()
            while not finished.wait(0.2):
                if budget.rank:
                    bar.set_postfix_str(f"best {budget.rank[1]:.2f}", refresh=False)
                bar.update(max(0.0, min(budget.spent, 0.999) - bar.n))
        except KeyboardInterrupt:
            interrupted = True
            budget.stop.set()
            finished.wait(GRACE_SECONDS)
            if budget.best is None:
                raise
    if failures:
        raise failures[0]
    return interrupted
