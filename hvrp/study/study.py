"""A study: runs that are made once and stored, and the figures and tables drawn from them."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import os
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from hvrp.day.model.day import Day
from hvrp.day.multi_trip import parse_multi_trip
from hvrp.encoding.values import Account
from hvrp.errors import InputError, suggestion
from hvrp.io.instances import MultiTripFile, load
from hvrp.io.text import PathLike
from hvrp.model.instance import Instance
from hvrp.model.problem import counted
from hvrp.search.progress import is_watched, progress_bar
from hvrp.search.running import checked_budget
from hvrp.study import outputs, reuse
from hvrp.study.profiles import PROFILES, Profile
from hvrp.study.references import project_root
from hvrp.study.runs import Record, Run, Solver, SolverSpec
from hvrp.study.store import Store, Stored
from hvrp.study.table import Row, table_of
from hvrp.study.workers import Workers, cluster_workers, finished, local_workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Problems: TypeAlias = Iterable[str | Instance | Day] | Mapping[Any, str | Instance | Day]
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
        instances: Problems,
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
        `version` and the values that it reads are the same; so are operators, costs and rules.

        On days, a solver is "sisr" or such a function. It may also be a policy of `hvrp.simulate`,
        which has the budget for each decision, or "hindsight": `sisr` with every call known, and
        the budget once for each time at which something is reported, closed or grounded.

        `unserved` counts the needs that a plan leaves. Each that has no price of its own adds one
        above any cost to the row's `cost` and `distance`, so that means favour whoever serves more.
        """
        rows = self._rows(instances, solvers, seeds, seconds, iterations)
        return self._table(rows, self._results([run for *_, run in rows]))

    def stored(
        self,
        instances: Problems,
        solvers: Iterable[SolverSpec] | Mapping[Any, SolverSpec],
        *,
        seeds: Iterable[int] | None = None,
        seconds: float | None = None,
    ) -> pd.DataFrame:
        """Like `run`, but it makes no run. Those that are missing or out of date have no row."""
        rows = self._rows(instances, solvers, seeds, seconds, None)
        return self._table(rows, reuse.most_that_agree(self._offers([run for *_, run in rows])))

    def recorded(
        self,
        names: Iterable[str],
        solvers: Iterable[SolverSpec] | Mapping[Any, SolverSpec],
        *,
        seeds: Iterable[int] | None = None,
    ) -> list[str]:
        """Those of the instances for which `run` would find all its runs stored."""
        rows = self._rows(names, solvers, seeds, None, None)
        found = reuse.most_that_agree(self._offers([run for *_, run in rows]))
        lacking = {name for name, _, run in rows if run not in found}
        return list(dict.fromkeys(name for name, *_ in rows if name not in lacking))

    def _rows(
        self,
        instances: Any,
        solvers: Any,
        seeds: Iterable[int] | None,
        seconds: float | None,
        iterations: int | None,
    ) -> list[tuple[Any, Any, Run]]:
        """The labels of its instance and its solver, and each run. Two rows may share one."""
        problems = instances_of(instances)
        if len({isinstance(problem, Day) for problem in problems.values()}) > 1:
            raise InputError("one call runs on instances or on days, not on both")
        methods = solvers_of(solvers, isinstance(next(iter(problems.values())), Day))
        seconds = self.profile.seconds if seconds is None and iterations is None else seconds
        seeds = self._seeds(seeds)
        for seed in seeds:
            checked_budget(seconds, iterations, seed, 1, "cpu")
        for solver in (each for each in methods.values() if each.function):
            solver.keywords(iterations)
        call, rows, runs = secrets.token_hex(6), [], dict[Path, Run]()
        for seed, name, label in itertools.product(seeds, problems, methods):
            labels = str(label), f"{call} {label} {name}", str(name)
            run = Run(problems[name], methods[label], seconds, seed, iterations, *labels)
            first = runs.setdefault(self._store.path(run), run)
            if first is not run and not _has_same_code(first, run):
                raise InputError(
                    f"{first} and {run} have functions of one name and version, but with other "
                    "code; give them different versions"
                )
            rows.append((name, label, first))
        return rows

    def _table(self, rows: list[tuple[Any, Any, Run]], found: dict[Run, Stored]) -> pd.DataFrame:
        runs = table_of(
            Row(name, label, run.seconds, found[run], run.instance)
            for name, label, run in rows
            if run in found
        )
        runs.attrs["profile"] = self.profile.name
        return runs

    def _seeds(self, seeds: Iterable[int] | None) -> list[int]:
        seeds = self.profile.seeds if seeds is None else seeds
        if not isinstance(seeds, Iterable) or not (seeds := list(seeds)):
            raise InputError(f"seeds must be a list such as [1, 2, 3], not {seeds!r:.40}")
        return seeds

    def _offers(self, runs: list[Run], will_run: bool = False) -> reuse.Offers:
        self._flush()
        offers, outdated, runs = {}, 0, list(dict.fromkeys(runs))
        for run, files in zip(runs, self._store.files(runs), strict=True):
            outdated += bool(files.older and not files.current)
            paths = files.current or (files.older if self.keep_old_runs else [])
            records = filter(None, (self._store.load(run, path) for path in paths))
            offers[run] = sorted(records, key=lambda each: each.recorded, reverse=True)
        if outdated:
            fate = "They are run again" if will_run else "They are not used"
            fate += "; --keep-old-runs (keep_old_runs=True) would use them."
            fate = "They are used, as asked." if self.keep_old_runs else fate
            self._tell(
                f"{counted(outdated, 'stored run')} came from older code or libraries. {fate}"
            )
        return offers

    def _results(self, runs: list[Run]) -> dict[Run, Stored]:
        offers = self._offers(runs, will_run=True)
        if len(found := reuse.most_that_agree(offers)) == len(offers):
            return found
        if self.scheduler:
            where = cluster_workers(self.scheduler, any(run.users_values for run in offers))
        else:
            where = local_workers(self.workers)
        with where as workers:
            processors, found = reuse.assigned(offers, workers.processors), {}
            for run, processor in processors.items():
                found |= reuse.from_processors([run], offers, [processor])
            if foreign := sum(bool(offers[run]) for run in offers if run not in found):
                self._tell(
                    f"{counted(foreign, 'stored run')} came from another processor, or an unknown "
                    "one. They are kept, and run again here, so that equal time is equal effort."
                )
            missing = {run: processors[run] for run in offers if run not in found}
            return found | self._made(missing, workers)

    def _made(self, runs: dict[Run, str], workers: Workers) -> dict[Run, Stored]:
        found = {}

        def wanted(run: Run) -> bool:
            """Another notebook may have made the run meanwhile."""
            if stored := self._store.made_on(run, runs[run]):
                found[run] = stored
                bar.update(run.seconds or 1)
            return stored is None

        with _bar(list(runs)) as bar, contextlib.closing(finished(runs, workers, wanted)) as work:
            for run, record in work:
                if wanted(run):
                    self._unsaved.append((run, record))
                    self._flush()
                    found[run] = self._store.result(run, record)
                    bar.update(run.seconds or 1)
        return found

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
            with open(terminal, "a", encoding="utf-8") as stream:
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
        greatest: bool = False,
        stamp: bool = True,
    ) -> pd.DataFrame:
        """Write CSV and LaTeX, and return the table for a notebook to show.

        `runs` are as for `save_figure`. If only some columns are `printed`, the rest are in the
        CSV. The caption may have $maths$. With `best`, each row's least number is bold, among all
        columns or those that it lists; with `greatest`, its greatest. The LaTeX `label` is by
        default "tab:" and the name.
        """
        said = self._stamp(runs) if stamp else ""
        caption = f"{caption} ({said})" if said else caption
        return outputs.save_table(
            table, self.figures / name, caption, printed, label or f"tab:{name}", best, greatest
        )


def _has_same_code(one: Run, other: Run) -> bool:
    codes = ([Account(each).digest for each in run.users_values] for run in (one, other))
    return next(codes) == next(codes)


def solvers_of(solvers: Any, on_days: bool = False) -> dict[Any, Solver]:
    return _labelled(solvers, lambda spec: Solver.of(spec, on_days), "solvers")


def instances_of(instances: Any) -> dict[Any, Instance | Day]:
    return _labelled(instances, _instance, "instances")


def _instance(item: Any) -> Instance | Day:
    if not isinstance(item, Instance | Day | str | os.PathLike):
        raise InputError(
            f"a study runs on instances or days, their names or files, not {item!r:.60}"
        )
    try:
        return item if isinstance(item, Instance | Day) else load(item)
    except MultiTripFile as file:
        return parse_multi_trip(file.text, str(item), None)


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
    with open(terminal, "a", encoding="utf-8") if terminal else contextlib.nullcontext() as stream:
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
