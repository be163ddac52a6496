"""The two readings of the paper, and the runs that several notebooks share."""

from __future__ import annotations

import pandas as pd

from hvrp.study.profiles import LONG
from hvrp.study.study import Study

#: Which algorithm stands for each of the paper's five, under each reading.
READINGS = {
    "as described": {"iga": "iga", "ts": "ts", "aco": "aco-plain", "hga": "hga-plain", "sa": "sa"},
    "strengthened": {"iga": "iga-descent", "ts": "ts", "aco": "aco", "hga": "hga", "sa": "sa"},
}
WITHOUT = "iga-ng"
ALL_SEVEN = READINGS["as described"] | {"iga-nl": "iga-nl", WITHOUT: WITHOUT}


def ablation_runs(study: Study, reading: str) -> pd.DataFrame:
    """The IGA and its two ablations. The strengthened ones, which the paper lacks, run on the
    sample."""
    if reading == "as described":
        return study.run(study.profile.helicopter, ["iga", "iga-nl", WITHOUT])
    iga = READINGS[reading]["iga"]
    solvers = {
        "iga": (iga, {}),
        "iga-nl": (iga, {"local_search": False}),
        WITHOUT: (iga, {"global_search": False}),
    }
    return study.run(study.profile.helicopter_sample, solvers)


def global_search_runs(study: Study) -> pd.DataFrame:
    """Every way to read global search, labelled "accepts / restarts its count / Lm"; and none."""
    when = {True: "always", False: "if better"}
    solvers = {
        f"{when[accept]} / {when[reset]} / {patience}": (
            "iga",
            {"always_accept": accept, "always_reset": reset, "patience": patience},
        )
        for accept in when
        for reset in when
        for patience in study.profile.patience_levels
    }
    sample, first_seed = study.profile.helicopter_sample, study.profile.seeds[:1]
    return study.run(sample, {WITHOUT: (WITHOUT, {}), **solvers}, seeds=first_seed)


def _long_study(study: Study) -> Study:
    """Under any other profile its stored runs are used, even if the code has moved on since."""
    if study.profile.name == LONG:
        return study
    return Study(LONG, study.scheduler, True, workers=study.workers, root=study.root)


def budget_runs(study: Study) -> pd.DataFrame:
    """The paper's algorithms on the sample of the profile `long`, in a run for each budget."""
    long = _long_study(study)
    budgets = *long.profile.budgets, long.profile.seconds
    runs = [long.run(long.profile.helicopter_sample, ALL_SEVEN, seconds=s) for s in budgets]
    return pd.concat(runs, ignore_index=True)
