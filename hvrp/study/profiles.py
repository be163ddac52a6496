"""How much each profile spends on each experiment. Seconds are CPU seconds per run."""

from __future__ import annotations

from dataclasses import dataclass

from hvrp.io.benchmarks import SMALL, SOLOMON

LONG = "long"  # runs no notebook: it is a recording, which the other profiles read

# Two of each family, among them all that the paper's Figs. 12 and 13 show.
_DOZEN = (
    "c102",
    "c106",
    "c201",
    "c208",
    "r103",
    "r108",
    "r204",
    "r209",
    "rc103",
    "rc106",
    "rc204",
    "rc207",
)


@dataclass(frozen=True)
class Profile:
    name: str
    seconds: float
    seeds: tuple[int, ...]
    solomon: tuple[str, ...]
    taguchi_runs: int
    exact_seconds: float
    exact_sizes: tuple[str, ...]  # beyond the paper's, to find where the exact methods give out
    budgets: tuple[float, ...]  # of the race against PyVRP; under `long`, the shorter ones
    sample: tuple[str, ...] = _DOZEN  # for experiments that are not the paper's
    patience_levels: tuple[int, ...] = (10, 50, 200)  # Lm, for the readings of global search

    @property
    def helicopter(self) -> tuple[str, ...]:
        return tuple(f"a{name}" for name in self.solomon)

    @property
    def helicopter_sample(self) -> tuple[str, ...]:
        return tuple(f"a{name}" for name in self.sample)

    @property
    def cpu_seconds(self) -> float:
        """The cost of the whole study, if the exact methods never finish early."""
        seeds, sample = len(self.seeds), len(self.sample)
        if self.name == LONG:
            tables = ((7 + 5) * len(self.solomon) + sample) * seeds + 16 * self.taguchi_runs
            return tables * self.seconds + 7 * sample * seeds * sum(self.budgets)
        runs = len(self.solomon) * seeds * (11 + 8)  # helicopter and Solomon tables
        runs += 16 * self.taguchi_runs + 2 * sample * seeds  # the array and its confirmation
        runs += sample * (2 * seeds + 4 * len(self.patience_levels))  # more ablations
        runs += 2 * len(SMALL) * seeds + 6 * sample  # Table 5, and the half-load rule
        runs += 16 * self.taguchi_runs + sample * (seeds + 5)  # Optuna, and another objective
        runs += (9 * 2 + 12 * 3) * seeds  # a study of one's own
        exact = 2 * (len(SMALL) + len(self.exact_sizes)) * self.exact_seconds
        return runs * self.seconds + exact + 3 * sample * sum(self.budgets)

    def __str__(self) -> str:
        seeds = f"{len(self.seeds)} seed{'s' * (len(self.seeds) > 1)}"
        return f"profile {self.name}: {self.seconds:g} CPU s a run, {seeds}"


PROFILES = {
    profile.name: profile
    for profile in (
        Profile(
            "quick", 0.5, (1,), _DOZEN, 3, 15, ("rs30",), (0.1, 0.3, 0.9), patience_levels=(10, 200)
        ),
        Profile(
            "standard",
            2,
            (1, 2, 3),
            SOLOMON,
            10,
            60,
            ("rs25", "rs30", "rs40", "rs50", "rs75", "rs100"),
            (0.25, 1, 4),
        ),
        Profile(LONG, 100, (1,), SOLOMON, 5, 60, (), (0.5, 2, 10)),
        Profile(
            "paper",
            100,
            (1, 2, 3, 4, 5),
            SOLOMON,
            30,
            3600,
            ("rs25", "rs30", "rs40", "rs50", "rs75", "rs100"),
            (1, 3, 10, 30, 100),
            SOLOMON,
        ),
    )
}
