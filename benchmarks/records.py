"""sisr against the best known helicopter plans, on one core each. It can also improve them."""

import argparse
import sys
from functools import partial

import loky
import pandas as pd

import hvrp
from hvrp.study import best_known


def solve(name: str, seconds: float, seed: int, warm: bool) -> hvrp.Plan:
    instance = hvrp.load(name)
    initial = hvrp.load_plan(best_known.file_of(name), instance) if warm else None
    return hvrp.solve(
        instance, seconds=seconds, seed=seed, clock="cpu", initial=initial, progress=False
    ).plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--open", action="store_true", help="leave out the proven instances")
    only.add_argument("--proven", action="store_true", help="leave out all the others")
    parser.add_argument("--warm", action="store_true", help="start from the best known plan")
    parser.add_argument("--record", action="store_true", help="keep the plans that are shorter")
    options = parser.parse_args()
    known = best_known.certified()
    known = known[known.optimal == options.proven] if options.open or options.proven else known
    run = partial(solve, seconds=options.seconds, seed=options.seed, warm=options.warm)
    distances = {}
    with loky.ProcessPoolExecutor() as pool:
        for name, plan in zip(known.index, pool.map(run, known.index), strict=True):
            distances[name] = float("nan") if plan.unserved else plan.distance
            if options.record:
                print(best_known.record(plan, "sisr"), flush=True)
    gaps = (100 * (pd.Series(distances) / known.distance - 1)).round(6)
    print(f"Gaps that are not 0 (%): {gaps[gaps != 0].round(3).to_dict()}")
    print(
        f"Mean gap {gaps.mean(skipna=False):.3f}%. Of {len(gaps)} records, {(gaps < 0).sum()} were "
        f"beaten and {(gaps == 0).sum()} equalled."
    )
    if proven := known.optimal.sum():
        print(f"Of {proven} proven optima, {(gaps[known.optimal] <= 0).sum()} were reached.")


if __name__ == "__main__":
    try:
        main()
    except hvrp.InputError as error:
        sys.exit(str(error))
