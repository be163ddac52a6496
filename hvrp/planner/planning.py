"""The planner's front door: from a day to a checked flight plan."""

from __future__ import annotations

import dataclasses
import functools
import math
from numbers import Real
from typing import Any

import numpy as np

from hvrp.encoding.parameters import checked
from hvrp.errors import InputError
from hvrp.kernels.strings import Parameters
from hvrp.model.check import Fault
from hvrp.model.plan import Plan
from hvrp.model.problem import frozen, number
from hvrp.planner.model.care import care_by_priority, score
from hvrp.planner.model.check import check
from hvrp.planner.model.scenario import HelicopterType, Scenario
from hvrp.planner.search.airspace import Airspace
from hvrp.planner.search.encoding import DayEncoding, milligrams
from hvrp.planner.search.history import history_faults, matched, split_at
from hvrp.planner.search.strategy import DaySearch
from hvrp.planner.tables.times import takeover_time
from hvrp.search.budget import Budget
from hvrp.search.result import Result
from hvrp.search.running import checked_budget, compile_ahead, result_of, supervise
from hvrp.solvers.catalogue import algorithm_name

OBJECTIVES = ("care", "distance")
MOST_CARE_WEIGHT = 1e4
TIE_KM = 1e-3  # under `distance`, the longest possible wait of all casualties weighs this much
WORTH_CHANGING = 0.02  # new orders must lower the score by this share

DEFAULTS = Parameters(split=0.5, tails=0.15, new_route=0.02, warm_temperature=0.25)


def plan_day(
    scenario: Scenario,
    *,
    objective: str = "care",
    care_weight: float | None = None,
    after: Plan | None = None,
    at: Any = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int = 1,
    initial: Plan | None = None,
    clock: str = "wall",
    progress: bool | None = None,
    **parameters: Any,
) -> Result:
    """A flight plan that leaves as little unserved as it can, and then has the lowest score.

    The score is km + `care_weight` × Σ priority × casualties × minutes to care. The weight is 1 for
    the objective "care", and only breaks ties for "distance". To plan again, give the earlier plan
    as `after`, and the time `at` which the new one takes over, such as "11:30". The other
    arguments are those of `hvrp.solve`, with `sisr`'s parameters at the day's `DEFAULTS`.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"plan_day needs a scenario from hvrp.load_scenario, not {scenario!r:.60}")
    weight = _care_weight(scenario, objective, care_weight)
    now = _takeover(scenario, after, at, initial)
    budget = checked_budget(seconds, iterations, seed, threads, clock)
    settings = checked("sisr", DEFAULTS, parameters)
    _compile()
    search = functools.partial(_search, scenario, weight, after or initial, now, budget, settings)
    interrupted = supervise(search, budget, "sisr", progress)

    def faults(plan: Plan) -> list[Fault]:
        past = history_faults(scenario, after, plan, now) if after and now is not None else []
        return check(scenario, plan) + past

    used = settings._asdict() | {"objective": objective, "care_weight": weight}
    result = result_of(budget, "sisr", used, interrupted, faults)
    total = score(scenario, result.plan, weight)
    return dataclasses.replace(
        result, score=total, notes=_notes(scenario, result.plan, objective, total)
    )


def solve(
    scenario: Scenario, algorithm: str, *, rounding: str | None, operators: Any, **options: Any
) -> Result:
    """`hvrp.solve` for a day."""
    if (name := algorithm_name(algorithm)) != "sisr":
        raise InputError(f"{name} cannot solve a scenario with a fleet; use sisr")
    if operators:
        raise InputError("operators work on instances; a scenario's search has no step to replace")
    options.setdefault("objective", "distance")
    return plan_day(scenario.with_rounding(rounding), **options)


def _care_weight(scenario: Scenario, objective: str, stated: float | None) -> float:
    if objective not in OBJECTIVES:
        raise InputError(f"the objective must be care or distance, not {objective!r}")
    if stated is not None and objective != "care":
        raise InputError("a care weight goes with the objective care")
    if stated is not None and not (isinstance(stated, Real) and 0 <= stated <= MOST_CARE_WEIGHT):
        raise InputError(
            f"the care weight must be from 0 to {MOST_CARE_WEIGHT:,.0f}, not {stated!r}"
        )
    if objective == "care" and stated != 0:
        return float(stated or 1)
    day = min(float(np.ptp(scenario.windows[0])), 24 * 60)
    return TIE_KM / max(float(scenario.priority @ scenario.casualties) * day, 100.0)


def _takeover(scenario: Scenario, after: Any, at: Any, initial: Any) -> float | None:
    for name, plan in (("after", after), ("initial", initial)):
        if plan is not None and not isinstance(plan, Plan):
            raise InputError(
                f"{name} must be a plan, such as result.plan or one from hvrp.load_plan"
            )
    if (after is None) != (at is None):
        raise InputError("planning again needs both the earlier plan (after) and the time (at)")
    if after is None:
        return None
    if initial is not None:
        raise InputError("give after or initial, not both")
    now = takeover_time(at, scenario)
    if after.made_at is not None and now < after.made_at:
        raise InputError(
            f"the earlier plan was made at {scenario.clock(after.made_at)}, "
            f"which is after {scenario.clock(now)}"
        )
    return now


def _search(
    scenario: Scenario,
    weight: float,
    earlier: Plan | None,
    now: float | None,
    budget: Budget,
    settings: Parameters,
) -> None:
    outsets, orders = split_at(scenario, matched(scenario, earlier, now) if earlier else [], now)
    encoding = DayEncoding(scenario, Airspace(scenario), outsets, weight, now)
    again = earlier is not None and now is not None
    search = DaySearch(encoding, budget, settings, earlier.version + 1 if earlier and again else 1)
    days = [[(s.site, *_amounts(s.casualties, s.supplies)) for s in stops] for stops in orders]
    start = [encoding.genes(days)] if earlier else []
    if again:
        # The crews know their orders, so these stand unless new ones are clearly better.
        repaired = search.filled(search.state(*start))
        whole = score(scenario, encoding.plan(repaired.genes), weight)
        repaired.score["distance"] -= WORTH_CHANGING * abs(whole)
        search.offer(repaired, 0)
    search.search(*start)


def _amounts(casualties: int, supplies: float) -> tuple[int, int]:
    """Whatever a plan says, as numbers that a kernel can hold."""
    kg = min(max(supplies, 0), 1e9) if math.isfinite(supplies) else 0
    return int(min(max(casualties, 0), 10**9)), milligrams(kg)


def _notes(scenario: Scenario, plan: Plan, objective: str, total: float) -> tuple[str, ...]:
    care = care_by_priority(scenario, plan)[None]
    if care.mean is None or care.longest is None:
        return ()
    flown = f"{care.flown} of {care.flown + care.left} casualties flown"
    waits = f"in care after {care.mean:.0f} min on average and {care.longest:.0f} at most"
    return (f"{flown}, {waits}" + f"; score {number(total, 1)}" * (objective == "care"),)


@functools.cache
def _compile() -> None:
    columns = [0, 0], [0, 0.1], [0, 1], [0, 1], [(0, 600)] * 2, [0, 0], [1, 1]
    arrays = [frozen(column, int if k == 3 else float) for k, column in enumerate(columns)]
    toy = Scenario("toy", ("a", "b"), *arrays, (HelicopterType("h", "transport", 1, 9, 9),))  # type: ignore[call-arg, arg-type]
    compile_ahead(
        "the day's search", lambda: _search(toy, 1.0, None, None, Budget(None, 1), DEFAULTS)
    )
