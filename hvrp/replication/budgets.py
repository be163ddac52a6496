"""The same experiment under each profile: rehearsed, read from the recording, or run in full."""

from __future__ import annotations

import dataclasses
from typing import Any

import pandas as pd

from hvrp.errors import InputError
from hvrp.study.profiles import LONG, PROFILES
from hvrp.study.study import Study, instances_of, solvers_of

PAPERS_TIME = PROFILES[LONG].seconds
EFFORT = "effort"  # the folder of the standard profile's shorter runs
_ADVICE = "`./run_all.sh long` records them, and --keep-old-runs accepts those of older code."


class Recording(Study):
    """A study whose runs take too long for a notebook, so that it only reads them."""

    def run(self, instances: Any, solvers: Any, **budget: Any) -> pd.DataFrame:
        """The solvers whose runs are all stored. The others are named, and nothing stands in."""
        instances, methods = instances_of(instances), solvers_of(solvers)
        runs = self.stored(instances, solvers, **budget)
        wanted = len(instances) * len(budget.get("seeds", self.profile.seeds))
        missing = wanted - runs["algorithm"].value_counts().reindex(methods, fill_value=0)
        if not missing.any():
            return runs
        lacking = missing[missing > 0].items()
        counts = ", ".join(f"{n} of {wanted} of `{methods[label].name}`" for label, n in lacking)
        first, *rest = instances
        where = f"{first} to {rest[-1]}" if rest else first
        which = f"Runs of {self.profile.seconds:g} s on {where}"
        news = f"{which} are missing or out of date: {counts}."
        if missing.iloc[0] and len(methods) > 1:  # the others have nothing to be held against
            raise InputError(f"{news} {_ADVICE}")
        self._tell(f"{news} These solvers are left out. {_ADVICE}")
        return runs[runs["algorithm"].isin(missing.index[missing == 0])].reset_index(drop=True)


def with_budget(study: Study, seconds: float, seeds: int, taguchi_runs: int = 5) -> Study:
    """A study with so many CPU `seconds` a run, and the seeds from 1 to `seeds`.

    The profile `quick` only rehearses. It has one seed, its own seconds in place of the paper's
    100, and at most half as many for any shorter budget. The profile `standard` reads the runs of
    100 seconds from the recording. The profile `paper` has at least its own number of seeds.
    """
    profile, kind = study.profile, Study
    if profile.name == "standard":
        kind = Recording if seconds == PAPERS_TIME else Study
        profile = dataclasses.replace(profile, name=LONG if kind is Recording else EFFORT)
    elif profile.seconds < PAPERS_TIME:
        seconds = min(seconds, profile.seconds / (1 if seconds == PAPERS_TIME else 2))
        seeds, taguchi_runs = len(profile.seeds), profile.taguchi_runs
    else:
        seeds, taguchi_runs = max(seeds, len(profile.seeds)), profile.taguchi_runs
    budget: dict[str, Any] = {
        "seconds": seconds,
        "seeds": tuple(range(1, seeds + 1)),
        "taguchi_runs": taguchi_runs,
    }
    return kind(
        scheduler=study.scheduler,
        keep_old_runs=study.keep_old_runs,
        workers=study.workers,
        root=study.root,
        **vars(profile) | budget,
    )
