"""How much each profile spends on each experiment. Seconds are CPU seconds per run."""

from __future__ import annotations

from dataclasses import dataclass

from hvrp.io.benchmarks import SOLOMON
from hvrp.model.problem import counted

LONG = "long"  # runs no notebook: it is a recording, which the other profiles read

# Two of each of Solomon's families.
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
    exact_sizes: tuple[str, ...]  # to find where the exact methods give out
    budgets: tuple[float, ...]  # of the race against PyVRP
    sample: tuple[str, ...] = _DOZEN  # for experiments that need not have all instances

    @property
    def helicopter(self) -> tuple[str, ...]:
        return tuple(f"a{name}" for name in self.solomon)

    @property
    def helicopter_sample(self) -> tuple[str, ...]:
        return tuple(f"a{name}" for name in self.sample)

    def __str__(self) -> str:
        seeds = counted(len(self.seeds), "seed")
        return f"profile {self.name}: {self.seconds:g} CPU s a run, {seeds}"


PROFILES = {
    profile.name: profile
    for profile in (
        Profile("quick", 0.3, (1,), _DOZEN, 3, 15, ("rs30",), (0.1, 0.3, 0.9)),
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
        Profile(LONG, 100, (1,), SOLOMON, 5, 60, (), ()),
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
