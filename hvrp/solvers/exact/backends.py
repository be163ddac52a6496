"""Running a `Model` on HiGHS or on CPLEX."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from hvrp.errors import InputError
from hvrp.model.problem import Array
from hvrp.search.budget import Budget
from hvrp.solvers.exact.export import write_model
from hvrp.solvers.exact.formulation import Model

ABSOLUTE_GAP = 1e-5


class Outcome(NamedTuple):
    values: Array | None
    bound: float
    proven: bool
    nodes: int


def _seconds_left(budget: Budget) -> float:
    return 1e9 if budget.seconds is None else max(budget.seconds - budget.elapsed(), 0.01)


def run_highs(
    model: Model, start: dict[str, float], budget: Budget, found: Callable[[Array], None]
) -> Outcome:
    highspy.Highs.resetGlobalScheduler(True)  # or it would refuse another number of threads
    solver = model.highs()
    options = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": ABSOLUTE_GAP,
        "random_seed": budget.seed % 2**31,
        "threads": budget.threads,
        # HiGHS knows only wall time; a CPU budget is kept by the interrupt below.
        "time_limit": _seconds_left(budget) * (5 if budget.cpu else 1),
        "mip_max_nodes": min(budget.iterations or 2**31 - 1, 2**31 - 1),
    }
    solver.set(**options)
    index = np.flatnonzero([name in start for name in model.columns]).astype(np.int32)
    solver.setSolution(len(index), index, np.array(list(start.values())))

    def watch(event: Any) -> None:
        budget.spent = budget.elapsed() / (budget.seconds or math.inf)
        if budget.is_over(1):
            event.interrupt()

    solver.raw.cbMipInterrupt.subscribe(watch)
    solver.raw.cbMipImprovingSolution.subscribe(
        lambda event: found(np.array(event.data_out.mip_solution))
    )
    if not solver.run():
        raise InputError(
            f"{model.instance.name}: HiGHS failed on the exact model; try bcp, or a heuristic"
        )
    info = solver.getInfo()
    values = np.array(solver.getSolution().col_value) if solver.has_solution else None
    return Outcome(values, info.mip_dual_bound, solver.is_optimal, max(info.mip_node_count, 0))


def import_cplex() -> Any:
    try:
        import cplex
    except ImportError:
        raise InputError(
            "CPLEX is not installed: in the project's folder, run pip install '.[cplex]'"
        ) from None
    return cplex


def run_cplex(
    model: Model, start: dict[str, float], budget: Budget, found: Callable[[Array], None]
) -> Outcome:
    cplex = import_cplex()

    class Watch(cplex.callbacks.MIPInfoCallback):  # type: ignore[name-defined]
        def __call__(self) -> None:
            if budget.stop.is_set():
                self.abort()

    with cplex.Cplex() as solver, tempfile.TemporaryDirectory() as folder:
        for stream in ("log", "results", "warning", "error"):
            getattr(solver, f"set_{stream}_stream")(None)
        write_model(model, Path(folder, "model.mps"))
        solver.read(str(Path(folder, "model.mps")))
        settings = solver.parameters
        settings.mip.tolerances.mipgap.set(0)
        settings.mip.tolerances.absmipgap.set(ABSOLUTE_GAP)
        settings.mip.limits.nodes.set(budget.iterations or 2**62)
        settings.threads.set(budget.threads)
        settings.randomseed.set(budget.seed % 2_000_000_000)
        settings.clocktype.set(1 if budget.cpu else 2)
        settings.timelimit.set(_seconds_left(budget))
        solver.MIP_starts.add(
            [list(start), list(start.values())], solver.MIP_starts.effort_level.solve_MIP
        )
        solver.register_callback(Watch)
        try:
            solver.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] != cplex.exceptions.error_codes.CPXERR_RESTRICTED_VERSION:
                raise
            raise InputError(
                f"{model.instance.name}: the model has "
                f"{solver.variables.get_num():,} variables and "
                f"{solver.linear_constraints.get_num():,} constraints, "
                "and CPLEX's community edition "
                "stops at 1,000 of each; use HiGHS (the default) or a full CPLEX licence"
            ) from None
        answer = solver.solution
        values = (
            np.array(answer.get_values(list(model.columns)))
            if answer.is_primal_feasible()
            else None
        )
        proven = answer.get_status() in (answer.status.MIP_optimal, answer.status.optimal_tolerance)
        return Outcome(
            values,
            answer.MIP.get_best_objective(),
            proven,
            answer.progress.get_num_nodes_processed(),
        )
