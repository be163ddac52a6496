"""Compile every solver before its first use: `python -m hvrp.solvers.ahead`."""

from __future__ import annotations

import loky


def _compile(algorithm: str, operators: bool = False) -> None:
    from hvrp import operators as op
    from hvrp.io.instances import load
    from hvrp.solvers.solve import solve

    solve(
        load("rs4"), algorithm, iterations=1, operators={"repair": op.repair} if operators else None
    )


def _compile_for_large_instances() -> None:
    from hvrp.sisr.rehearsal import compile_borrowing

    compile_borrowing()


def compile_solvers() -> None:
    """Each on one core. Left to the runs, every worker would compile every solver."""
    print("Compiling the solvers, which takes about a minute on first use.", flush=True)
    jobs = [("bcp",), ("iga", True), ("iga-descent",), ("hga",), ("aco",), ("ts",), ("sa",)]
    with loky.ProcessPoolExecutor(
        min(loky.cpu_count(), len(jobs)), env={"HVRP_PROGRESS": "0"}
    ) as pool:
        futures = [pool.submit(_compile, *job) for job in jobs]
        for future in [*futures, pool.submit(_compile_for_large_instances)]:
            future.result()


if __name__ == "__main__":
    compile_solvers()
