"""commiv as a solver for a study."""

import time

import commiv
import numpy as np

import hvrp

TRIAL = 3000  # iterations


def solve_with_commiv(instance: hvrp.Instance, seconds: float, seed: int) -> hvrp.Plan:
    """For DIMACS rounding. It cools by iterations, and a time limit would stop it while still hot.

    So a short trial, which is free, finds how many fill the budget.
    """
    amounts = instance.distances(), instance.supplies, instance.capacity
    times = *instance.windows.T, instance.service
    matrix, supplies, capacity, *clock = (
        np.rint(np.multiply(each, 10)).astype(np.uint32) for each in (*amounts, *times)
    )

    def run(iterations: int) -> list[list[int]]:
        return commiv.solve_vrptw(
            matrix, supplies, int(capacity), *clock, seed=seed, iters=iterations
        ).routes

    started = time.thread_time()
    run(TRIAL)
    routes = run(int(TRIAL * seconds / (time.thread_time() - started)))
    stops = (tuple(hvrp.Stop(site, False) for site in route) for route in routes)
    return hvrp.make_plan(instance, [hvrp.Route("transport", each) for each in stops])
