"""Notebook 02's IGA, a Python loop over `hvrp.operators`, against the compiled one on ac101."""

import argparse
import json
import time
from pathlib import Path

import numpy as np

import hvrp
from hvrp import operators as op

NOTEBOOK = Path(__file__).parents[1] / "notebooks" / "02_operator_demos.ipynb"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=10)
    options, instance = parser.parse_args(), hvrp.load("ac101")
    cells = ("".join(cell["source"]) for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"])
    source = next(cell for cell in cells if cell.startswith("def iga("))
    scope, rows = {"hvrp": hvrp, "op": op, "rng": np.random.default_rng(0)}, []
    exec(source, scope)
    scope["iga"](instance, 15)  # compiles
    for seed in range(1, options.seeds + 1):
        scope["rng"], started = np.random.default_rng(seed), time.thread_time()
        plan = scope["iga"](instance, options.generations).plan()
        seconds = time.thread_time() - started
        assert not hvrp.check(instance, plan) and not plan.unserved
        compiled = hvrp.solve(
            instance, "iga", iterations=options.generations, seed=seed, clock="cpu"
        )
        rows.append([(plan.distance, seconds), (compiled.plan.distance, compiled.seconds)])
    for name, runs in zip(
        (f"Python, {len(source.splitlines())} lines", "compiled"),
        np.swapaxes(rows, 0, 1),
        strict=True,
    ):
        (distance, seconds), error = runs.mean(0), runs[:, 0].std(ddof=1) / len(runs) ** 0.5
        print(
            f"{name}: {options.generations / seconds:.0f} generations a second, "
            f"distance {distance:.0f} ± {error:.0f}"
        )


if __name__ == "__main__":
    main()
