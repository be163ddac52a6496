"""Start-up, memory and growth of `hvrp solve`. Each figure is from a new process."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import hvrp


def measure(title: str, *arguments: object, budget: float = 0) -> None:
    started = time.perf_counter()
    command = [sys.executable, "-m", "hvrp", *map(str, arguments)]
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{title} failed or left needs unserved:\n{output}")
    line = (
        f"{title}: {time.perf_counter() - started - budget:.2f} s, {usage.ru_maxrss / 1024:.0f} MB"
    )
    if budget and (count := re.search(r"([\d,]+) iterations", output)):
        line += f", {1e6 * budget / int(count[1].replace(',', '')):.1f} µs an iteration"
    print(line, flush=True)


def uniform_instance(sites: int) -> hvrp.Instance:
    """The same density of sites at every size, and about 20 of them on a route."""
    rng, side = np.random.default_rng(1), 10 * np.sqrt(sites)
    opens = rng.uniform(side, side + 600, sites)
    return hvrp.Instance(
        coordinates=[(side / 2, side / 2), *rng.uniform(0, side, (sites, 2))],
        supplies=[0, *rng.integers(1, 40, sites)],
        windows=[(0, 2 * side + 800), *zip(opens, opens + 120, strict=True)],
        service=10,
        capacity=400,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NUMBA_CACHE_DIR"] = scratch
        plan, picture, file = (Path(scratch, name) for name in ("p.json", "p.png", "i.vrp"))
        print("Times are beyond the search's budget.")
        for algorithm in ("iga", "sisr"):
            solve = ("solve", "ac101", "--algorithm", algorithm, "--seconds", 1, "--out", plan)
            measure(f"{algorithm}, compiling", *solve, budget=1)
            measure(algorithm, *solve, budget=1)
        measure("sisr with --plot", *solve, "--plot", picture, budget=1)
        measure("check", "check", "ac101", plan)
        measure("--help", "--help")
        hvrp.save_instance(uniform_instance(1000), file)
        measure("a first large instance, compiling", "solve", file, "--seconds", 1, budget=1)
        for sites, seconds in ((100, 3), (1000, 10), (10_000, 50)):
            hvrp.save_instance(uniform_instance(sites), file)
            measure(f"{sites:,} sites", "solve", file, "--seconds", seconds, budget=seconds)


if __name__ == "__main__":
    main()
