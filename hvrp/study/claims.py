"""Verdicts on claims, computed from runs: what holds, and what that depends on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from hvrp.study import stats
from hvrp.study.outputs import budget_of
from hvrp.study.table import distances

REPRODUCED, NOT_REPRODUCED, UNDECIDED = "reproduced", "not reproduced", "undecided"


def outcome(margins: pd.Series, among: int = 1) -> str:
    """On the claim that the margins are positive on average."""
    _, low, high = stats.mean_interval(margins, among)
    return REPRODUCED if low > 0 else NOT_REPRODUCED if high < 0 else UNDECIDED


def turns(one: pd.Series, other: pd.Series, among: int = 1, others: int = 1) -> bool:
    """Whether the outcome differs, and the margins move that same way by more than chance."""
    order = (NOT_REPRODUCED, UNDECIDED, REPRODUCED).index
    step = order(outcome(other, among * others)) - order(outcome(one, among))
    change = outcome((other - one).dropna(), among * others)
    return step * (order(change) - order(UNDECIDED)) > 0


def margins_of(
    runs: pd.DataFrame, baseline: str = "iga", best: pd.Series | None = None
) -> pd.DataFrame:
    """Each algorithm's RPI minus the baseline's, by instance."""
    rpi = stats.complete(stats.rpi(distances(runs), best))
    return rpi.drop(columns=baseline).sub(rpi[baseline], axis=0)


def _typeset(value: float) -> str:
    """With a true minus sign, which also keeps a spreadsheet from seeing a formula."""
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "\N{MINUS SIGN}")


def in_words(causes: Iterable[str], otherwise: str) -> str:
    *first, last = list(dict.fromkeys(causes)) or [""]
    return f"depends on {', '.join(first)}{' and ' * bool(first)}{last}" if last else otherwise


@dataclass
class Finding:
    """One claim under one reading. It holds if `margins`, by instance, are positive on average.

    `among` comparisons share its table. `variations` are the margins under other conditions, by
    what was varied. For a claim that a figure is at most `limit`, the margins are the limit minus
    it.
    """

    margins: pd.Series
    runs: pd.DataFrame
    among: int = 1
    variations: Mapping[str, Mapping[str, pd.Series]] = field(default_factory=dict)
    limit: float | None = None

    @property
    def outcome(self) -> str:
        return outcome(self.margins, self.among)

    def figure(self, margins: pd.Series, among: int) -> str:
        mean, low, high = stats.mean_interval(margins, among)
        if self.limit is None:
            return "{} ({} to {})".format(*map(_typeset, (mean, low, high)))
        return "{}% ({} to {})".format(*(_typeset(self.limit - v) for v in (mean, high, low)))

    @property
    def dependencies(self) -> dict[str, str]:
        """What turns the outcome, each with the figures that show it."""
        found = {}
        horizon = self.margins.index.to_series().str.extract(r"^a?(?:c|rc|r)([12])")[0]
        parts = dict(list(self.margins.groupby(horizon.map(stats.HORIZONS))))
        among = self.among * max(len(parts), 1)
        if {REPRODUCED, NOT_REPRODUCED} <= {
            self.outcome,
            *(outcome(p, among) for p in parts.values()),
        }:
            found["family"] = "; ".join(
                f"{name} {self.figure(part, among)}" for name, part in parts.items()
            )
        for cause, cases in self.variations.items():
            among = self.among * len(cases)
            turning = {
                name: m
                for name, m in cases.items()
                if turns(self.margins, m, self.among, len(cases))
            }
            if turning:
                found[cause] = "; ".join(
                    f"{name}: {self.figure(m, among)}" for name, m in turning.items()
                )
        return found

    @property
    def stored(self) -> str:
        """The folders of its runs."""
        names = dict.fromkeys(result.algorithm for result in self.runs["result"])
        return " ".join(f"data/runs/{self.runs.attrs['profile']}/{name}" for name in names)


def verdicts(claims: Mapping[tuple[str, str], Mapping[str, Finding]]) -> pd.DataFrame:
    """A row for each claim under each reading. A claim is its words and the paper's figure."""
    rows = []
    for (claim, printed), readings in claims.items():
        first, *others = readings.values()
        causes = ["reading"] * any(
            turns(first.margins, other.margins, first.among) for other in others
        )
        overall = in_words([*causes, *first.dependencies], first.outcome)
        for reading, finding in readings.items():
            rows.append(
                {
                    "claim": claim,
                    "reading": reading,
                    "paper": printed,
                    "ours": finding.figure(finding.margins, finding.among),
                    "budget": f"{budget_of(finding.runs)}, {len(finding.margins)} instances",
                    "at this budget": finding.outcome,
                    "verdict": in_words(finding.dependencies, finding.outcome),
                    "why": "; ".join(finding.dependencies.values()),
                    "overall": overall,
                    "runs": finding.stored,
                }
            )
    return pd.DataFrame(rows).set_index(["claim", "reading"])
