"""What bcp proves, on one core each: of Solomon's optima, and of the helicopter instances."""

import argparse
import sys
import tempfile

import pandas as pd

import hvrp
from hvrp.io.benchmarks import HELICOPTER, SOLOMON
from hvrp.study import Study, best_known, optima


def report(title: str, table: pd.DataFrame) -> None:
    """`distance` is the optimum, or the best known."""
    gap = 100 * (1 - table.lower_bound / table.distance)
    print(f"\n{table.assign(gap=gap).round(2).to_string()}\n\n{title}")
    print(f"{table.optimal.sum()} of {len(table)} proven; {(gap < -1e-6).sum()} bounds too high")
    print(f"The gap is {gap.mean():.2f}% on average, and at most {gap.max():.2f}%", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solomon", type=float, metavar="SECONDS", help="with DIMACS rounding")
    parser.add_argument(
        "--helicopter", type=float, metavar="SECONDS", help="and record it in data/best_known/"
    )
    parser.add_argument("--only", nargs="*", metavar="NAME", help="instead of all 56")
    parser.add_argument("--keep", metavar="FOLDER", help="store the runs here, to resume later")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(root=options.keep or scratch)
        if options.solomon:
            names = [name for name in SOLOMON if name in (options.only or SOLOMON)]
            instances = {name: hvrp.load(name, "dimacs") for name in names}
            runs = study.run(instances, "bcp", seeds=[1], seconds=options.solomon)
            rows = [(r.lower_bound, r.optimal, r.seconds) for r in runs.result]
            table = pd.DataFrame(rows, names, ["lower_bound", "optimal", "seconds"])
            report("Solomon's instances", table.join(optima("solomon")))
        if options.helicopter:
            names = [name for name in HELICOPTER if name in (options.only or HELICOPTER)]
            for result in study.run(names, "bcp", seeds=[1], seconds=options.helicopter).result:
                best_known.record_bound(result)
            report("The helicopter instances", best_known.certified())


if __name__ == "__main__":
    try:
        main()
    except hvrp.InputError as error:
        sys.exit(str(error))
