"""Searches under a user's own model, beside OR-Tools and pymoo. `pip install ortools pymoo`."""

import argparse
import time

import numpy as np
import pandas as pd
from variants import plain_distance, variant

import hvrp
from hvrp.io.benchmarks import HELICOPTER
from hvrp.study import best_known

CASES = {
    "lateness": ("r101", "rc105", "r204"),
    "cumulative": ("E-n51-k5", "E-n76-k10", "E-n101-k8", "M-n101-k10", "M-n121-k7", "M-n151-k12"),
}


def beside_ortools(seconds: float, seed: int) -> None:
    from ortools_peer import solve

    rows = {}
    for name, instances in CASES.items():
        for instance in instances:
            mine = variant(name, instance)
            ours = hvrp.solve(mine, seconds=seconds, seed=seed, clock="cpu").plan
            theirs = solve(name, instance, seconds)
            assert not (hvrp.check(mine, theirs) or theirs.unserved or ours.unserved)
            rows[name, instance] = ours.cost, theirs.cost, 100 * (theirs.cost / ours.cost - 1)
    print(pd.DataFrame(rows, ["sisr", "OR-Tools", "dearer by (%)"]).T.round(2).to_string())


def as_distance(seconds: float, seed: int) -> None:
    """What the indirection costs: the distance as a user's function."""
    gaps, best = {}, best_known.certified().distance
    for name in HELICOPTER[1::4]:
        mine = plain_distance(hvrp.load(name))
        plan = hvrp.solve(mine, seconds=seconds, seed=seed, clock="cpu").plan
        gaps[name] = np.nan if plan.unserved else round(100 * (plan.cost / best[name] - 1), 2)
    print(f"Gaps (%): {pd.Series(gaps).to_dict()}\nMean: {np.mean(list(gaps.values())):.2f}%")


def flown(route: hvrp.Flown) -> float:
    return route.distance


def waited(route: hvrp.Flown) -> float:
    return route.landing * route.boarding.sum()


def beside_pymoo(seconds: float, seed: int) -> None:
    from pymoo_peer import nsga2

    instance, costs = hvrp.load("ar101"), {"distance": flown, "waiting": waited}
    hvrp.pareto(instance, costs, iterations=100)  # compiles
    fronts, used = {}, {}
    for name, search in ("hvrp.pareto", hvrp.pareto), ("NSGA-II", nsga2):
        started = time.process_time()
        fronts[name] = search(instance, costs, seconds=2 * seconds, seed=seed)[list(costs)]
        used[name] = time.process_time() - started
    corner = 1.1 * pd.concat(fronts.values()).max()
    for name, front in fronts.items():
        share = hvrp.hypervolume(front, corner) / corner.prod()
        print(f"{name}: {len(front)} plans, hypervolume {share:.4f}, in {used[name]:.1f} CPU s")


def main() -> None:
    parts = {"ortools": beside_ortools, "distance": as_distance, "pymoo": beside_pymoo}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--seconds", type=float, default=10, help="a front gets twice as many")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for part in options.parts:
        parts[part](options.seconds, options.seed)


if __name__ == "__main__":
    main()
