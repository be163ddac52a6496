"""One function per player: it sets up a state, calls the real operator, and narrates the log."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

from hvrp.kernels import iga_operators, insertion, strings, trace
from hvrp.kernels.layout import Span
from hvrp.model.plan import Plan
from hvrp.model.problem import Array, counted, number
from hvrp.solvers import iga
from hvrp.solvers.sisr.annealer import Annealer
from hvrp.solvers.budget import Budget
from hvrp.teaching.narration import Narrator, Step
from hvrp.teaching.recorder import Recorder

Lesson = Callable[[Recorder, Plan | None], list[Step]]


def _begin(recorder: Recorder, genes: Array, sentence: str) -> Narrator:
    narrator = Narrator(recorder.encoding, genes)
    narrator.say("start", sentence.format(distance=f"{narrator.distance(genes):.1f}"))
    return narrator


def _sound(recorder: Recorder, plan: Plan | None) -> Array:
    """Operators expect a plan that breaks no rule, so a student's is repaired first."""
    recorder.load(recorder.individual(plan))
    recorder.record(insertion.repair, recorder.rng)
    return recorder.genes()


def _end(narrator: Narrator, better: str, otherwise: str) -> list[Step]:
    first, last = narrator.steps[0], narrator.steps[-1]
    won = (len(last.waiting), last.distance + 1e-7) < (len(first.waiting), first.distance)
    compared = f"The result is {last.distance:.1f} long, against {first.distance:.1f} before"
    narrator.say("end", f"{compared}, {better if won else otherwise}.", base=first.routes)
    return narrator.steps


def decoding(recorder: Recorder, plan: Plan | None) -> list[Step]:
    encoding = recorder.encoding
    flights, waiting = encoding.flights(recorder.individual(plan))
    unread = [need for needs in flights.values() for need in needs]
    narrator = _begin(
        recorder,
        recorder.load(encoding.genes({}, unread + waiting)),
        "A chromosome has one row per helicopter; we read it gene by gene.",
    )
    read: dict[int, list[int]] = {}
    for route in sorted(flights, key=lambda route: encoding.kind_of(route) == "rescue"):
        for need in flights[route]:
            read.setdefault(route, []).append(need)
            unread.remove(need)
            genes = recorder.load(encoding.genes(read, unread + waiting))
            flown = narrator.flown(route, read[route])
            stop = flown.stops[-1]
            if (
                flown.kind == "transport"
                and stop.casualties
                and len(read[route]) > 1
                and narrator.site(read[route][-2]) == stop.site
            ):
                sentence = (
                    f"The + on site {stop.site} is a pickup: {flown.helicopter} now has "
                    f"{stop.seated} seated."
                )
            else:
                wait = (
                    f", waits until {stop.start:.1f}"
                    if (stop.start or 0) > (stop.arrival or 0)
                    else ""
                )
                work = (
                    f"takes on {stop.casualties}"
                    if stop.casualties
                    else f"unloads {number(stop.supplies)}"
                )
                sentence = (
                    f"{flown.helicopter} reaches site {stop.site} at {stop.arrival:.1f}{wait}, "
                    f"{work} and leaves at {stop.departure:.1f}."
                )
            narrator.say("decoded", sentence, genes, marked=(stop.site,))
    narrator.say(
        "end",
        f"The chromosome spells {counted(len(flights), 'flight')}, "
        f"{narrator.steps[-1].distance:.1f} long in all.",
    )
    return narrator.steps


def greedy_insertion(recorder: Recorder, plan: Plan | None) -> list[Step]:
    """Inserts what the plan leaves out; from a complete plan, one random site is taken first."""
    encoding = recorder.encoding
    flights, waiting = encoding.flights(recorder.individual(plan))
    if not waiting and encoding.needs:
        site = encoding.pieces[recorder.seed % encoding.needs].site
        waiting = [need for need, piece in enumerate(encoding.pieces) if piece.site == site]
        flights = {
            route: [need for need in needs if need not in waiting]
            for route, needs in flights.items()
        }
    sites = ", ".join(map(str, sorted({encoding.pieces[need].site for need in waiting})))
    narrator = _begin(
        recorder,
        recorder.load(encoding.genes(flights, waiting)),
        f"Waiting for a place: site {sites}. Every position is tried in turn.",
    )
    narrator.follow(recorder.record(insertion.repair, recorder.rng), each_trial=len(waiting) <= 4)
    return narrator.steps


def initialisation(recorder: Recorder, plan: Plan | None) -> list[Step]:
    individual = min(recorder.seed, 2)
    order = ("in order of their windows' starts", "nearest to the centre first", "in random order")[
        individual
    ]
    narrator = _begin(
        recorder,
        recorder.encoding.new_best().genes,
        f"All sites wait. This individual inserts them {order}.",
    )
    narrator.follow(recorder.record(iga_operators.initialise, recorder.rng, individual))
    narrator.say("end", f"The new individual is {narrator.steps[-1].distance:.1f} long.")
    return narrator.steps


def crossover(recorder: Recorder, plan: Plan | None) -> list[Step]:
    parents = _sound(recorder, plan), recorder.individual()
    narrator = _begin(recorder, parents[0], "Parent A is {distance} long.")
    narrator.say(
        "start",
        f"Parent B, a random other individual, is {narrator.distance(parents[1]):.1f} long.",
        parents[1],
        True,
    )
    children: list[float] = []
    for event in recorder.record(
        iga_operators.crossover, recorder.rng, *parents, recorder.encoding.new_genes()
    ):
        host, donor = ("AB", "BA")[len(children) % 2]
        if event.kind == trace.ROUTE_CHOSEN:
            gift = narrator.flown(*narrator.locate(event.need, parents[1 - len(children)])[:2])
            target = narrator.flown(*narrator.locate(event.other, event.genes)[:2]).helicopter
            sentence = (
                f"Child {len(children) + 1} copies {host}. {donor}'s route "
                f"{'-'.join(map(str, gift.sites))} will be appended to its {target}."
            )
            aside = (dataclasses.replace(gift, helicopter=f"from {donor}"),)
            narrator.say("chosen", sentence, event.genes, True, aside=aside, focus=(target,))
        elif event.kind == trace.CHILD:
            children.append(event.value)
            narrator.say(
                "child",
                f"Child {len(children)} breaks no rule now, and is {event.value:.1f} long.",
                event.genes,
            )
        elif event.kind == trace.KEPT_CHILD:
            lengths = f"{children[event.other]:.1f} against {children[1 - event.other]:.1f}"
            narrator.say("end", f"Child {event.other + 1} is kept: {lengths}.", event.genes, True)
        else:
            narrator.follow([event])
    return narrator.steps


def mutation(recorder: Recorder, plan: Plan | None) -> list[Step]:
    narrator = _begin(
        recorder,
        _sound(recorder, plan),
        "The individual is {distance} long. Two random sites will swap places.",
    )
    narrator.follow(recorder.record(iga_operators.mutate, recorder.rng))
    return _end(
        narrator, "a lucky gain", "and local search gets its turn before selection judges it"
    )


def repair(recorder: Recorder, plan: Plan | None) -> list[Step]:
    """Without a plan, two routes of a random one are joined, as a crossover might leave them."""
    flights, waiting = recorder.encoding.flights(recorder.individual(plan))
    transports = [route for route in flights if recorder.encoding.kind_of(route) == "transport"]
    if plan is None and len(transports) > 1:
        flights[transports[0]] += flights.pop(transports[1])
    genes = recorder.load(recorder.encoding.genes(flights, waiting))
    narrator = _begin(
        recorder, genes, "This plan is {distance} long. Repair looks for stops that break a rule."
    )
    narrator.follow(recorder.record(insertion.repair, recorder.rng))
    return _end(narrator, "and breaks no rule", "but it breaks no rule")


def local_search(recorder: Recorder, plan: Plan | None) -> list[Step]:
    removals = (recorder.encoding.problem.sites + 9) // 10
    sentence = (
        f"The individual is {{distance}} long. A random site and {counted(removals, 'neighbour')} "
        "will be removed."
    )
    narrator = _begin(recorder, _sound(recorder, plan), sentence)
    narrator.follow(recorder.record(iga_operators.local_search, recorder.rng, removals))
    return _end(narrator, "so selection keeps it", "so selection keeps the old one")


def global_search(recorder: Recorder, plan: Plan | None) -> list[Step]:
    settings = iga.Parameters()
    stuck = f"This individual has been stuck at {{distance}} for {settings.patience} generations"
    narrator = _begin(
        recorder,
        _sound(recorder, plan),
        f"{stuck}, so it loses {counted(settings.routes_removed, 'route')}.",
    )
    narrator.follow(recorder.record(iga_operators.global_search, recorder.rng, settings.routes_removed))
    return _end(narrator, "and replaces the individual", "and replaces the individual all the same")


def ruin_and_recreate(recorder: Recorder, plan: Plan | None, iterations: int = 3) -> list[Step]:
    encoding, start = recorder.encoding, _sound(recorder, plan)
    narrator = _begin(
        recorder,
        start,
        "The plan is {distance} long. Strings of stops will be removed around a random site.",
    )
    narrator.exhaustive = False
    settings = strings.Parameters(removed=min(10.0, max(3.0, encoding.needs / 4)), two_opt=0)
    annealer = Annealer(encoding, Budget(None, iterations), settings).focused()
    recorder.data, twin = annealer.data, encoding.new_state(recorder.state.log)
    run = annealer.settings(settings.warm_temperature, settings.warm_temperature, encoding.needs)
    arguments = twin, encoding.new_best(), recorder.rng, settings, run, annealer.pools[0]
    for step in range(iterations):
        *events, verdict = recorder.record(
            strings.anneal, *arguments, Span(step, step + 1, 0.0, 0.0)
        )
        narrator.follow(events)
        length, limit = (
            f"{narrator.distance(verdict.genes):.1f}",
            f"this round's limit of {verdict.value:.1f}",
        )
        if verdict.other:
            sentence = (
                f"The new plan is {length} long, against {limit} (the old length plus a random "
                "allowance), and is accepted."
            )
        else:
            why = (
                f"cannot be completed within {limit}"
                if narrator.steps[-1].waiting
                else f"is {length} long, above {limit}"
            )
            sentence = f"The new plan {why}, so the old one comes back."
        narrator.say("end", sentence, recorder.genes())
    return narrator.steps


def whole_run(recorder: Recorder, plan: Plan | None, generations: int = 30) -> list[Step]:
    encoding, settings = recorder.encoding, iga.Parameters()
    size, state, best = settings.population, encoding.new_state(), encoding.new_best()
    population, narrator = iga.new_population(encoding, size), Narrator(encoding, best.genes.copy())
    for generation in range(generations):
        span = Span(generation * size, (generation + 1) * size, 0.0, 0.0)
        before = float(best.score["distance"][0])
        iga.evolve(recorder.data, state, best, recorder.rng, settings, population, span)
        lengths, record = population.cost % recorder.data.penalty, float(best.score["distance"][0])
        news = (
            "is"
            if not generation
            else f"falls from {before:.1f} to"
            if record < before
            else "stays at"
        )
        spread = f"the {size} individuals range from {lengths.min():.1f} to {lengths.max():.1f}"
        sentence = (
            f"Generation {generation + 1}: {spread}, and the best ever seen {news} {record:.1f}."
        )
        narrator.say(
            "generation",
            sentence,
            best.genes.copy(),
            not generation,
            population=tuple(lengths.round(2).tolist()),
        )
    return narrator.steps


LESSONS: dict[str, tuple[str, Lesson]] = {
    "decoding": ("Decoding a chromosome", decoding),
    "insertion": ("Greedy insertion", greedy_insertion),
    "initialisation": ("Initialisation", initialisation),
    "crossover": ("Crossover", crossover),
    "mutation": ("Mutation", mutation),
    "repair": ("Repair", repair),
    "local search": ("Local search", local_search),
    "global search": ("Global search", global_search),
    "ruin and recreate": ("Ruin and recreate", ruin_and_recreate),
    "iga": ("A whole run of the IGA", whole_run),
}
