"""One function per player: it calls the real operators, and has their log narrated."""

from __future__ import annotations

import inspect
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from numpy.random import Generator

from hvrp import operators as op
from hvrp.errors import InputError
from hvrp.model.problem import counted, number
from hvrp.solvers.catalogue import parameters_of
from hvrp.solvers.iga.stepwise import Evolution, is_better
from hvrp.solvers.replacements import Operator, guarded, name_of, replacements
from hvrp.teaching.narration import Narrator
from hvrp.teaching.steps import legs_of
from hvrp.teaching.words import words

ALLOWANCE = 0.02  # of the distance: the mean by which an accepted plan may be longer
MOST_GENERATIONS = 200
FEW_WAITING = 4


def _begin(narrator: Narrator, solution: op.Solution, key: str, **facts: Any) -> None:
    narrator.recorder.calls.clear()
    narrator.say("start", words(key, distance=solution.distance, **facts), solution._array, True)


def _end(narrator: Narrator, start: op.Solution, result: op.Solution, key: str) -> None:
    narrator.follow()
    narrator.jump(result._array)
    outcome = (
        "unsound"
        if not result.sound
        else f"{key}, {'better' if is_better(result, start) else 'no better'}"
    )
    sentence = words("result", new=result.distance, old=start.distance, outcome=words(outcome))
    waiting = words("still waiting", sites=counted(len(result.waiting), "site")) * bool(
        result.waiting
    )
    narrator.say("end", sentence + waiting, base=narrator.steps[0].routes)


def decoding(narrator: Narrator, start: op.Solution, rng: Generator) -> None:
    _begin(narrator, start, "decoding")
    flown = 0.0
    for route in narrator.steps[0].routes:
        for here, stop in zip([0, *route.sites], route.stops, strict=False):
            flown += narrator.instance.leg(here, stop.site)
            work = [f"waits until {stop.start:.1f}"] * ((stop.start or 0) > (stop.arrival or 0))
            work += [f"unloads {number(stop.supplies)}"] * (route.kind == "transport")
            work += [f"takes on {stop.casualties}"] * bool(stop.casualties)
            sentence = words("decoded", name=route.helicopter, stop=stop, work=", ".join(work))
            narrator.say(
                "decoded", sentence, marked=(stop.site,), focus=(route.helicopter,), distance=flown
            )
        flown += narrator.instance.leg(route.sites[-1], 0)
    flights = counted(len(start.routes), "flight")
    narrator.say("end", words("spelled", flights=flights, distance=flown))


def insertion(
    narrator: Narrator, start: op.Solution, rng: Generator, sites: Iterable[int] | None = None
) -> None:
    """Inserts what waits; from a complete plan, `sites` or a random one are taken first."""
    if sites is not None or not start.waiting:
        start = op.remove(start, sites or [rng.choice(list(narrator.recorder.needs_at))])
    _begin(narrator, start, "insertion", sites=", ".join(map(str, start.waiting)))
    narrator.each_trial = len(narrator.steps[0].waiting) <= FEW_WAITING
    op.insert(start, rng)
    narrator.follow()


def initialisation(
    narrator: Narrator, start: op.Solution, rng: Generator, order: Any = "random"
) -> None:
    how = words(f"by {order}" if order in ("random", "window", "distance") else "by list")
    _begin(narrator, start.with_routes([]), "initialisation", order=how)
    made = op.initialise(start.instance, rng, order)
    narrator.follow()
    narrator.say("end", words("individual", distance=made.distance))


def crossover(
    narrator: Narrator,
    start: op.Solution,
    rng: Generator,
    routes: Sequence[int] | None = None,
    other: Any = None,
) -> None:
    """`other` is parent B, and `routes` are A's and B's."""
    other = op.initialise(start.instance, rng) if other is None else other
    mate = start.with_routes(getattr(other, "routes", other))
    _begin(narrator, start, "parent A")
    _begin(narrator, mate, "parent B")
    children: list[op.Solution] = []
    for k, (host, donor) in enumerate([(start, mate), (mate, start)]):
        narrator.say("copy", words("copy", child=k + 1, parent="AB"[k]), host._array, True)
        pair = routes[::-1] if routes and k else routes
        children.append(op.repair(op.crossover(host, donor, rng, routes=pair), rng))
        narrator.follow()
        narrator.say("child", words("child", child=len(children), distance=children[-1].distance))
    kept = int(children[1] < children[0])
    won, lost = children[kept].distance, children[1 - kept].distance
    sentence = words("kept", child=kept + 1, parent="AB"[kept], won=won, lost=lost)
    narrator.say("end", sentence, children[kept]._array, True)


def _lesson(key: str, operator: Operator) -> Callable[..., None]:
    def lesson(narrator: Narrator, start: op.Solution, rng: Generator, **choices: Any) -> None:
        start = start if key == "repair" or start.sound else op.repair(start, rng)
        _begin(narrator, start, key)
        _end(narrator, start, operator(start, rng, **choices), key)

    return lesson


def own_function(
    narrator: Narrator, start: op.Solution, rng: Generator, function: Operator, **choices: Any
) -> None:
    """Of (solution) or of (solution, rng)."""
    arguments = list(inspect.signature(function).parameters.values())[1:2]
    takes_rng = any(
        a.name == "rng"
        or (a.default is a.empty and a.name not in choices and a.kind < a.KEYWORD_ONLY)
        for a in arguments
    )
    _begin(narrator, start, "own", name=name_of(function))
    call = guarded("shown", function, start.instance, may_break=True)
    _end(narrator, start, call(start, *[rng] * takes_rng, **choices), "own")


def ruin_and_recreate(
    narrator: Narrator, start: op.Solution, rng: Generator, rounds: int = 3, **choices: Any
) -> None:
    start = start if start.sound else op.repair(start, rng)
    _begin(narrator, start, "ruin and recreate")
    choices = {"removed": min(10.0, max(3.0, narrator.encoding.needs / 4))} | choices
    for _ in range(rounds):
        new = op.insert(op.remove_strings(start, rng, **choices), rng)
        allowed = ALLOWANCE * start.distance * rng.exponential()
        narrator.follow()
        accepted = new.objective() < start.objective() + allowed
        key = "accepted" if accepted else "rejected"
        sentence = words(key, distance=new.distance, limit=start.distance + allowed)
        start = new if accepted else start
        narrator.say("end", sentence, start._array)


def _diversity(members: list[op.Solution]) -> float:
    counts = Counter(leg for member in members for leg in legs_of(member.routes))  # type: ignore[arg-type]
    shared = sum(count * (count - 1) for count in counts.values()) / (len(members) - 1)
    return 1 - shared / max(counts.total(), 1)


def whole_run(
    narrator: Narrator,
    instance: Any,
    rng: Generator,
    generations: int = 30,
    operators: Any = None,
    **parameters: Any,
) -> None:
    if not isinstance(generations, int) or not 1 <= generations <= MOST_GENERATIONS:
        raise InputError(f"generations must be a whole number from 1 to {MOST_GENERATIONS}")
    settings = parameters_of("iga", parameters)
    evolution = Evolution(
        instance, settings, replacements("iga", settings, operators, instance), rng
    )
    best, record = op.Solution(instance), math.inf
    for generation in range(generations):
        credit, earner = Counter[str](), ""
        for me in range(settings.population):
            before, after = (evolution.members[me] if generation else None), evolution.turn(me)
            # The credit goes to the step from which on the child was the better.
            gains = [before is None or is_better(made, before) for _, made in evolution.trail]
            step = next(
                (name for k, (name, _) in enumerate(evolution.trail) if all(gains[k:])), "select"
            ).replace("_", " ")
            credit[step] += before is not None and is_better(after, before)
            if after.objective() < record:
                best, record, earner = after, after.objective() - 1e-7, step
        lengths = [round(member.distance, 2) for member in evolution.members]
        diversity = _diversity(evolution.members)
        news = words("record" if earner else "no record", best=best.distance, earner=earner)
        spread = {"low": min(lengths), "high": max(lengths), "diversity": diversity}
        sentence = words("generation", number=generation + 1, news=news, **spread)
        shown = {"population": tuple(lengths), "diversity": diversity, "credit": dict(+credit)}
        narrator.say("generation", sentence, best._array, not generation, **shown)


def _mutation(
    solution: op.Solution, rng: Generator, order: Any = None, **choices: Any
) -> op.Solution:
    return op.repair(op.mutate(solution, rng, **choices), rng, order=order)


LESSONS: dict[str, Callable[..., None]] = {
    "decoding": decoding,
    "insertion": insertion,
    "initialisation": initialisation,
    "crossover": crossover,
    "mutation": _lesson("mutation", _mutation),
    "repair": _lesson("repair", op.repair),
    "local search": _lesson("local search", op.local_search),
    "global search": _lesson("global search", op.global_search),
    "ruin and recreate": ruin_and_recreate,
    "iga": whole_run,
}
