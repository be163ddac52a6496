"""The command line. Exit status: 0 done, 1 a broken rule, 2 bad input, 3 needs left unserved."""

from __future__ import annotations

import argparse
import gc
import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import hvrp
from hvrp.errors import InputError
from hvrp.io import benchmarks
from hvrp.io.plans import check_plan_path
from hvrp.io.text import check_writable
from hvrp.model.instance import ROUNDINGS
from hvrp.model.problem import Problem, counted
from hvrp.solvers.catalogue import ALGORITHMS, DEFAULT

DONE, BROKEN_RULE, BAD_INPUT, UNSERVED, INTERRUPTED = 0, 1, 2, 3, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hvrp",
        description="Route helicopters after a disaster.",
        epilog=__doc__.partition(". ")[2] if __doc__ else None,
    )
    parser.add_argument("--version", action="version", version=f"hvrp {hvrp.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, instance: bool = True) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary)
        if instance:
            sub.add_argument("instance", metavar="INSTANCE", help="a benchmark name or a file")
            sub.add_argument(
                "--rounding",
                choices=ROUNDINGS,
                type=str.lower,
                help="dimacs truncates each leg to one decimal",
            )
        return sub

    solve = command("solve", "find a plan")
    solve.add_argument("--algorithm", default=DEFAULT, metavar="NAME", help=", ".join(ALGORITHMS))
    budget = solve.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=float, metavar="S", help="search time (default 10)")
    budget.add_argument(
        "--iterations", type=int, metavar="N", help="with a seed, always gives the same plan"
    )
    solve.add_argument("--seed", type=int, default=1, metavar="K")
    solve.add_argument("--threads", type=int, default=1, metavar="N")
    solve.add_argument("--initial", metavar="PLAN", help="a plan for sisr to repair and improve")
    solve.add_argument("--backend", metavar="NAME", help="for milp: highs (default) or cplex")
    check = command("check", "list the rules that a plan breaks")
    check.add_argument("plan", metavar="PLAN", help="a .json or .sol file")
    check.add_argument(
        "--retime", action="store_true", help="work out times and distance afresh, after an edit"
    )
    for sub in (solve, check):
        sub.add_argument(
            "--fleet",
            metavar="FILE",
            help="a table of helicopters; INSTANCE is then a table of sites",
        )
        sub.add_argument(
            "--out",
            action="append",
            default=[],
            metavar="FILE",
            help=".json or .sol; with --fleet .json, .csv, .xlsx or .geojson; may be repeated",
        )
        sub.add_argument("--plot", metavar="FILE", help="a map of the routes: .png, .pdf or .svg")
        sub.add_argument(
            "--report", metavar="FILE", help="with --fleet: a printable .html flight plan"
        )
    export = command("export", "write an instance, or its exact model")
    export.add_argument("--out", required=True, metavar="FILE", help=".vrp, .lp or .mps")
    command("list", "list the benchmark names and algorithms", False)
    example = command("example", "copy out the example scenario, as a template", False)
    example.add_argument("folder", nargs="?", default=".", metavar="FOLDER")
    record = command("record", "keep a plan in data/best_known/ if it beats the one there", False)
    record.add_argument("plan", metavar="PLAN", help="a .json plan for one of ac101 to arc208")
    record.add_argument("--by", default="unnamed", metavar="TEXT", help="the method that found it")
    return parser


def _problem(options: argparse.Namespace) -> Problem:
    if not options.fleet:
        return hvrp.load(options.instance, options.rounding)
    if options.rounding == "dimacs":
        raise InputError("--rounding applies to instances; a scenario has great-circle distances")
    return hvrp.load_scenario(options.instance, options.fleet)


def _check_outputs(options: argparse.Namespace, problem: Problem) -> None:
    for path in options.out:
        check_plan_path(path, problem)
    if options.report and not options.fleet:
        raise InputError(
            f"{options.report}: a report needs a scenario (--fleet); for an instance use --plot"
        )
    for path, endings in (
        (options.plot, (".png", ".pdf", ".svg")),
        (options.report, (".html", ".htm")),
    ):
        if path and Path(path).suffix.lower() not in endings:
            raise InputError(f"{path}: the name must end in {' or '.join(endings)}")
    if options.plot and isinstance(problem, hvrp.Instance) and problem.coordinates is None:
        raise InputError(f"{options.instance}: has no coordinates, so there is no map to plot")
    for path in filter(None, [*options.out, options.plot, options.report]):
        _spare_inputs(path, options.instance, options.fleet)
        check_writable(path)


def _spare_inputs(path: str, *inputs: str | None) -> None:
    for source in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
            raise InputError(
                f"{path}: is also an input, and would be overwritten; choose another name"
            )


def _write_outputs(options: argparse.Namespace, problem: Problem, plan: hvrp.Plan) -> None:
    for path in options.out:
        hvrp.save_plan(plan, path, problem)
    if options.report and isinstance(problem, hvrp.Scenario):
        hvrp.save_report(problem, plan, options.report)
    if options.plot:
        from hvrp.viz.routes import save_routes

        save_routes(problem, plan, options.plot)


def _solve(options: argparse.Namespace) -> int:
    problem = _problem(options)
    _check_outputs(options, problem)
    settings = {
        name: getattr(options, name) for name in ("seconds", "iterations", "seed", "threads")
    }
    settings |= {"backend": options.backend} if options.backend else {}
    initial = hvrp.load_plan(options.initial, problem) if options.initial else None
    result = hvrp.solve(problem, options.algorithm, initial=initial, **settings)
    try:
        _write_outputs(options, problem, result.plan)
    finally:
        print(result.summary())
    if not (options.out or options.report or options.plot):
        for route in result.plan.routes:
            stops = (
                f"{stop.name or stop.site}{'+' * (stop.casualties > 0)}" for stop in route.stops
            )
            print(f"{route.helicopter}: {(', ' if route.type else ' ').join(stops)}")
        print(
            "(+ marks a pickup; --out saves the plan)"
            if problem.casualties.any()
            else "(--out saves the plan)"
        )
    return UNSERVED if result.plan.unserved else DONE


def _check(options: argparse.Namespace) -> int:
    problem = _problem(options)
    _check_outputs(options, problem)
    plan = hvrp.load_plan(options.plan, problem, options.rounding)
    if isinstance(problem, hvrp.Instance):
        problem = problem.replace(rounding=options.rounding or plan.rounding)
    faults = hvrp.check(problem, plan, options.rounding)
    if not any(fault.rule == "unknown" for fault in faults):
        plan = hvrp.make_plan(problem, plan.routes, plan.unserved, keep_times=not options.retime)
        faults = hvrp.check(problem, plan) if options.retime else faults
    if faults:
        print(*faults, sep="\n")
        if options.fleet and {fault.rule for fault in faults} & {"times", "distance"}:
            print("After an edit, --retime works out the times and the distance afresh.")
        return BROKEN_RULE
    _write_outputs(options, problem, plan)
    left = f"; {counted(len(plan.unserved), 'need')} listed as unserved" if plan.unserved else ""
    print(f"valid, distance {plan.distance:.4f}{left}")
    return DONE


def _export(options: argparse.Namespace) -> int:
    instance, suffix = (
        hvrp.load(options.instance, options.rounding),
        Path(options.out).suffix.lower(),
    )
    if suffix not in (".vrp", ".vrptw", ".txt", ".lp", ".mps"):
        raise InputError(f"{options.out}: the name must end in .vrp, .lp or .mps")
    _spare_inputs(options.out, options.instance)
    (hvrp.save_model if suffix in (".lp", ".mps") else hvrp.save_instance)(instance, options.out)
    print(f"wrote {options.out}")
    return DONE


def _list(_: argparse.Namespace) -> int:
    for title, names in (
        ("Solomon, 100 sites", benchmarks.SOLOMON),
        ("The paper's helicopter instances", benchmarks.HELICOPTER),
        (
            "Gehring and Homberger, 200 sites (a in front gives the helicopter version)",
            benchmarks.HOMBERGER,
        ),
        ("The first N sites of ac101 (any N up to 100)", benchmarks.SMALL),
        ("Ten made-up sites, for learning", [benchmarks.TEACHING]),
    ):
        print(f"{title}:\n{textwrap.indent(textwrap.fill(' '.join(names), 78), '  ')}")
    print(
        "Algorithms:",
        *(f"  {name:8}{entry.summary}" for name, entry in ALGORITHMS.items()),
        sep="\n",
    )
    return DONE


def _example(options: argparse.Namespace) -> int:
    from hvrp.planner.tables.scenarios import copy_example

    sites, fleet = copy_example(options.folder)
    print(
        f"wrote {sites} and {fleet}; try\n  hvrp solve {sites} --fleet {fleet} --report plan.html"
    )
    return DONE


def _record(options: argparse.Namespace) -> int:
    from hvrp.study.best_known import record

    try:
        print(record(hvrp.load_plan(options.plan), options.by))
    except InputError as error:
        named = str(error).startswith(options.plan)
        raise InputError(str(error) if named else f"{options.plan}: {error}") from None
    return DONE


def run(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    commands = {
        "solve": _solve,
        "check": _check,
        "export": _export,
        "list": _list,
        "example": _example,
        "record": _record,
    }
    try:
        return commands[options.command](options)
    except InputError as error:
        print(f"hvrp: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("hvrp: the instance needs more memory than this machine has free", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("hvrp: interrupted before there was a plan to write", file=sys.stderr)
        return INTERRUPTED


def main() -> NoReturn:
    # Collecting cycles while numba and matplotlib are imported would take a third of the start-up.
    gc.set_threshold(500_000)
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    status = DONE
    try:
        status = run()
        sys.stdout.flush()
    except BrokenPipeError:
        pass
    sys.stderr.flush()
    os._exit(status)  # an interrupted solver's thread may still run, and must not be waited for
