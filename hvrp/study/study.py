"""A study: runs that are made once and stored, and the figures and tables drawn from them."""

from __future__ import annotations

import contextlib
import dataclasses
import math
import os
import secrets
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from hvrp.errors import InputError, suggestion
from hvrp.io.instances import load
from hvrp.io.text import PathLike
from hvrp.model.instance import Instance
from hvrp.model.problem import counted
from hvrp.search.progress import is_watched, progress_bar
from hvrp.search.result import Result
from hvrp.search.running import checked_budget
from hvrp.study import outputs
from hvrp.study.profiles import PROFILES, Profile
from hvrp.study.published import project_root
from hvrp.study.runs import Record, Run, Solver, SolverSpec
from hvrp.study.store import Store, Stored
from hvrp.study.table import row_of
from hvrp.study.workers import cluster_workers, finished, local_workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OVERRUN, OVERRUN_SECONDS = (
    1.25,
    1.0,
)  # a run may take this multiple of its budget, and this much more

Sources: TypeAlias = pd.DataFrame | list[pd.DataFrame] | None


class Study:
    """Runs go to `data/runs/<profile>/` under `root`, and outputs to `figures/<profile>/`.

    `scheduler` is a Dask scheduler's address; without one, `workers` local processes run (one per
    core by default). `keep_old_runs` accepts records from older code or libraries. Other keywords
    change fields of the profile, such as `seconds=10`.
    """

    def __init__(
        self,
        profile: str = "quick",
        scheduler: str | None = None,
        keep_old_runs: bool = False,
        *,
        workers: int | None = None,
        root: PathLike | None = None,
        **changes: Any,
    ) -> None:
        if profile not in PROFILES:
            raise InputError(
                f"unknown profile {profile!r}{suggestion(profile, PROFILES)}; "
                f"choose from {', '.join(PROFILES)}"
            )
        fields = [field.name for field in dataclasses.fields(Profile)]
        for name in set(changes) - set(fields):
            raise InputError(f"a profile has no field {name!r}; it has {', '.join(fields)}")
        if changes:  # so that an experiment does not overwrite the profile's own figures
            changes.setdefault("name", f"{profile}-changed")
        self.profile = dataclasses.replace(PROFILES[profile], **changes)
        self.scheduler, self.keep_old_runs, self.workers = scheduler, keep_old_runs, workers
        root = self.root = Path(root) if root else project_root()
        self.figures = root / "figures" / self.profile.name
        self._store = Store(root / "data" / "runs" / self.profile.name, self._tell)
        self._unsaved: list[tuple[Run, Record]] = []

    def __repr__(self) -> str:
        return f"<Study, {self.profile}>"

    def run(
        self,
        instances: Iterable[str | Instance] | Mapping[Any, str | Instance],
        solvers: Iterable[SolverSpec] | Mapping[Any, SolverSpec],
        *,
        seeds: Iterable[int] | None = None,
        seconds: float | None = None,
        iterations: int | None = None,
    ) -> pd.DataFrame:
        """Every solver on every instance with every seed, one row per run.

        A solver is an algorithm's name, "pyvrp", or a function of (instance, seconds, seed), alone
        or in a pair with a dict of parameters. These may include `operators`, as for `hvrp.solve`.
        Give a dict to choose labels. A function returns a solution, a plan or a result, or yields
        any number of them until it is stopped. It is run again every time, unless it has a
        `version`, and so are operators, costs and rules.

        The distance and the cost of a plan that leaves needs unserved are NaN.
        """
        problems, methods = (
            _labelled(instances, _instance, "instances"),
            _labelled(solvers, Solver.of, "solvers"),
        )
        seconds = self.profile.seconds if seconds is None and iterations is None else seconds
        seeds = self._seeds(seeds)
        for seed in seeds:
            checked_budget(seconds, iterations, seed, 1, "cpu")
        for solver in (each for each in methods.values() if each.function):
            solver.keywords(iterations)
        # Two functions or models without a version may have the same name, and still differ.
        call = secrets.token_hex(6)
        table = [
            (
                name,
                label,
                Run(
                    instance,
                    solver,
                    seconds,
                    seed,
                    iterations,
                    str(label),
                    f"{call} {label} {name}",
                ),
            )
            for seed in seeds
            for name, instance in problems.items()
            for label, solver in methods.items()
        ]
        paths = [self._store.path(run) for *_, run in table]
        found = self._results({path: run for path, (*_, run) in zip(paths, table, strict=True)})
        stored = [(*entry, found[path]) for entry, path in zip(table, paths, strict=True)]
        self._name_overruns([(label, run, each.result) for _, label, run, each in stored])
        runs = pd.DataFrame(
            row_of(name, label, run.seed, seconds, each) for name, label, run, each in stored
        )
        runs.attrs["profile"] = self.profile.name
        return runs

    def recorded(
        self,
        names: Iterable[str],
        solvers: Iterable[SolverSpec] | Mapping[Any, SolverSpec],
        *,
        seeds: Iterable[int] | None = None,
    ) -> list[str]:
        """Those of the instances for which `run` would find all its runs stored."""
        problems = _labelled(names, _instance, "instances")
        methods, seeds = _labelled(solvers, Solver.of, "solvers"), self._seeds(seeds)

        def is_stored(run: Run) -> bool:
            if self.keep_old_runs:
                return self._store.newest(run) is not None
            return self._store.path(run).exists()

        return [
            name
            for name, instance in problems.items()
            if all(
                is_stored(Run(instance, solver, self.profile.seconds, seed))
                for solver in methods.values()
                for seed in seeds
            )
        ]

    def _seeds(self, seeds: Iterable[int] | None) -> list[int]:
        seeds = self.profile.seeds if seeds is None else seeds
        if not isinstance(seeds, Iterable) or not (seeds := list(seeds)):
            raise InputError(f"seeds must be a list such as [1, 2, 3], not {seeds!r:.40}")
        return seeds

    def _results(self, runs: dict[Path, Run]) -> dict[Path, Stored]:
        self._flush()
        found = {path: result for path, run in runs.items() if (result := self._store.load(run))}
        older = {
            path: old
            for path, run in runs.items()
            if path not in found and (old := self._store.newest(run))
        }
        if older:
            fate = (
                "They are used, as asked."
                if self.keep_old_runs
                else "They are run again; --keep-old-runs (keep_old_runs=True) would use them."
            )
            self._tell(
                f"{counted(len(older), 'stored run')} came from older code or libraries. {fate}"
            )
        if self.keep_old_runs:
            found |= {
                path: result
                for path, old in older.items()
                if (result := self._store.load(runs[path], old))
            }
        missing = [run for path, run in runs.items() if path not in found]
        if not missing:
            return found
        with _bar(missing) as bar:

            def wanted(run: Run) -> bool:
                """Another notebook may have made the run meanwhile."""
                if result := self._store.load(run):
                    found[self._store.path(run)] = result
                    bar.update(run.seconds or 1)
                return result is None

            where = (
                cluster_workers(self.scheduler) if self.scheduler else local_workers(self.workers)
            )
            with where as workers, contextlib.closing(finished(missing, workers, wanted)) as work:
                for run, record in work:
                    if wanted(run):
                        self._unsaved.append((run, record))
                        self._flush()
                        found[self._store.path(run)] = self._store.result(run, record)
                        bar.update(run.seconds or 1)
        return found

    def _name_overruns(self, runs: list[tuple[Any, Run, Result]]) -> None:
        worst: dict[Any, tuple[float, Run]] = {}
        for label, run, result in runs:
            over = result.seconds > OVERRUN * (run.seconds or math.inf) + OVERRUN_SECONDS
            if over and result.seconds > worst.get(label, (0.0,))[0]:
                worst[label] = result.seconds, run
        for label, (seconds, run) in worst.items():
            warnings.warn(
                f"{label} overran its budget: {seconds:.1f} s on {run.seconds:g} s, on "
                f"{run.instance.name} with seed {run.seed}. The comparison is not at equal time.",
                stacklevel=3,
            )

    def _flush(self) -> None:
        """A record that cannot be written stays in memory until it can."""
        while self._unsaved:
            try:
                self._store.save(*self._unsaved[0])
            except InputError as error:
                raise InputError(
                    f"{error}. The stored runs are safe: make room, and start again"
                ) from None
            self._unsaved.pop(0)

    @staticmethod
    def _tell(message: str) -> None:
        print(message, flush=True)
        if terminal := os.environ.get("HVRP_TERMINAL"):
            with open(terminal, "a") as stream:
                print(message, file=stream)

    def _stamp(self, runs: Sources) -> str:
        if runs is None:
            return str(self.profile)
        frames = [runs] if isinstance(runs, pd.DataFrame) else runs
        stamps = (
            f"profile {f.attrs.get('profile', self.profile.name)}: {outputs.budget_of(f)}"
            for f in frames
        )
        return "; ".join(dict.fromkeys(stamps))

    def save_figure(
        self, figure: Figure, name: str, runs: Sources = None, *, stamp: bool = True
    ) -> None:
        """Write PNG and PDF, stamped with the budget of the `runs` that the figure shows.

        Give a list for several, and `[]` if it shows none. By default the stamp is the profile's.
        """
        figure = getattr(figure, "figure", figure)  # a plot's axes will do
        outputs.save_figure(figure, self.figures / name, self._stamp(runs) if stamp else "")

    def save_table(
        self,
        table: pd.DataFrame,
        name: str,
        caption: str,
        runs: Sources = None,
        printed: list[str] | None = None,
        *,
        label: str | None = None,
        best: bool | list[str] = False,
        stamp: bool = True,
    ) -> pd.DataFrame:
        """Write CSV and LaTeX, and return the table for a notebook to show.

        `runs` are as for `save_figure`. If only some columns are `printed`, the rest are in the
        CSV. The caption may have $maths$. With `best`, each row's least number is bold, among all
        columns or those that it lists. The LaTeX `label` is by default "tab:" and the name.
        """
        said = self._stamp(runs) if stamp else ""
        caption = f"{caption} ({said})" if said else caption
        return outputs.save_table(
            table, self.figures / name, caption, printed, label or f"tab:{name}", best
        )


def _instance(item: Any) -> Instance:
    if not isinstance(item, Instance | str | os.PathLike):
        raise InputError(f"a study runs on instances, their names or their files, not {item!r:.60}")
    return item if isinstance(item, Instance) else load(item)


def _labelled(items: Any, make: Any, what: str) -> dict[Any, Any]:
    is_pair = isinstance(items, tuple) and len(items) == 2 and isinstance(items[1], Mapping)
    items = (
        [items] if is_pair or isinstance(items, str) or not isinstance(items, Iterable) else items
    )
    if isinstance(items, Mapping):
        made = {label: make(item) for label, item in items.items()}
    else:
        listed = list(map(make, items))
        if len(made := {item.name: item for item in listed}) < len(listed):
            raise InputError(f"two {what} have the same name; give a dict with a label for each")
    if not made:
        raise InputError(f"a study needs {what}, and has none")
    return made


@contextlib.contextmanager
def _bar(runs: list[Run]) -> Any:
    """Under papermill, `HVRP_TERMINAL` names a file that the suite copies to its terminal."""
    terminal = os.environ.get("HVRP_TERMINAL")
    with open(terminal, "a") if terminal else contextlib.nullcontext() as stream:
        options = (
            {"file": stream, "ncols": 79, "mininterval": float(os.environ.get("HVRP_INTERVAL", 1))}
            if stream
            else {}
        )
        total = sum(run.seconds or 1 for run in runs)
        with progress_bar(
            counted(len(runs), "run"), total, bool(stream) or is_watched(), **options
        ) as bar:
            yield bar
