"""HiGHS, with every status looked at. It reports a failure only by what a call returns."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import highspy

_ERROR = highspy.HighsStatus.kError


class Highs:
    """A silent `highspy.Highs` on one thread, whose methods raise an error if they fail."""

    def __init__(self, **options: Any) -> None:
        self.raw = highspy.Highs()
        self.set(**{"output_flag": False, "threads": 1} | options)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self.raw, name)

        def checked(*arguments: Any) -> Any:
            answer = method(*arguments)
            if isinstance(answer, highspy.HighsStatus) and answer == _ERROR:
                raise RuntimeError(f"HiGHS failed in {name}")
            return answer

        return checked

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            self.setOptionValue(name, value)

    def run(self) -> bool:
        """Whether it ended in order, with an answer or at a limit."""
        if self.raw.run() != _ERROR:
            return True
        # Once it has run, it refuses another number of threads; 0 takes those that are there.
        self.set(threads=0)
        return bool(self.raw.run() != _ERROR)

    @property
    def is_optimal(self) -> bool:
        return bool(self.raw.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    @property
    def has_solution(self) -> bool:
        return bool(self.raw.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)
