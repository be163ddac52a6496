"""The paper's Taguchi experiment: an L16 array over four factors of the IGA."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from hvrp.errors import InputError
from hvrp.study.published import paper_table
from hvrp.study.study import Study, distances

LEVELS = pd.DataFrame(
    {
        "Ps": [50, 100, 150, 200],
        "Pc": [0.1, 0.3, 0.5, 0.7],
        "Pm": [0.1, 0.2, 0.3, 0.4],
        "Lm": [5, 10, 15, 20],
    },
    index=pd.RangeIndex(1, 5, name="level"),
)
PAPERS_CHOICE = {"Ps": 100, "Pc": 0.3, "Pm": 0.3, "Lm": 10}
_PARAMETERS = {"Ps": "population", "Pc": "crossover", "Pm": "mutation", "Lm": "patience"}


def design() -> pd.DataFrame:
    """The 16 rows of the paper's Table 2, as values."""
    table = paper_table(2)
    values = {
        factor: LEVELS[factor].loc[table[f"{factor.lower()}_level"]].to_numpy() for factor in LEVELS
    }
    return pd.DataFrame(values, index=pd.RangeIndex(1, 17, name="row"))


def solver(setting: dict[str, float], algorithm: str = "iga") -> tuple[str, dict[str, Any]]:
    return algorithm, {_PARAMETERS[factor]: value for factor, value in setting.items()}


def responses(study: Study, instance: str = "ac101") -> pd.DataFrame:
    """One row per run: the array's row, its four values, the seed and budget, and the distance."""
    solvers = {row: solver(setting) for row, setting in design().to_dict("index").items()}
    runs = study.run([instance], solvers, seeds=range(1, study.profile.taguchi_runs + 1))
    rows = runs[["algorithm", "distance", "seed", "budget"]].rename(columns={"algorithm": "row"})
    return rows.join(design(), on="row")


def signal_to_noise(values: pd.Series) -> float:
    """Taguchi's ratio for "smaller is better", in decibels; higher is better."""
    return float(-10 * np.log10(np.mean(np.square(values))))


def _require_distances(runs: pd.DataFrame) -> None:
    """Without some of its runs the array would not be balanced."""
    if left := runs["distance"].isna().sum():
        raise InputError(f"{left} of the array's {len(runs)} runs left needs unserved")


def factor_anova(runs: pd.DataFrame) -> pd.DataFrame:
    _require_distances(runs)
    fit = ols("distance ~ " + " + ".join(f"C({factor})" for factor in LEVELS), runs).fit()
    table = anova_lm(fit).rename(index=lambda name: name.removeprefix("C(").removesuffix(")"))
    share = 100 * table["sum_sq"] / table["sum_sq"].sum()
    return table.assign(**{"share (%)": share}).rename(columns={"PR(>F)": "p"})


def main_effects(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean distance at each value of each factor, with the half-width of its 95% interval."""
    error = factor_anova(runs).loc["Residual"]
    half = stats.t.ppf(0.975, error["df"]) * np.sqrt(error["mean_sq"] / (len(runs) / len(LEVELS)))
    means = pd.concat(
        {factor: runs.groupby(factor)["distance"].mean() for factor in LEVELS},
        names=["factor", "value"],
    )
    return means.to_frame("mean").assign(half=half)


def best_levels(runs: pd.DataFrame) -> dict[str, float]:
    _require_distances(runs)
    return {factor: runs.groupby(factor)["distance"].mean().idxmin().item() for factor in LEVELS}


def confirmation(study: Study, ours: dict[str, float]) -> pd.DataFrame:
    """Our levels against the paper's, on instances that the array did not see."""
    return distances(confirmation_runs(study, ours))


def confirmation_runs(study: Study, ours: dict[str, float], algorithm: str = "iga") -> pd.DataFrame:
    solvers = {"paper": solver(PAPERS_CHOICE, algorithm), "ours": solver(ours, algorithm)}
    return study.run(study.profile.helicopter_sample, solvers)
