"""Trades with the pool, against an exhaustive search and inside sisr."""

import os
import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import hvrp
from hvrp.encoding.encoding import Encoding
from hvrp.kernels.layout import RESCUE, TRANSPORT
from hvrp.solvers.sisr import recombining
from hvrp.solvers.sisr.partition import Column, chromosome
from hvrp.solvers.sisr.trading import columns_of, traded

SITES = 12


def scattered(rng):
    places = rng.integers(0, 100, (SITES + 1, 2))
    return Encoding(hvrp.Instance(coordinates=places, supplies=[0] + [1] * SITES, capacity=SITES))


def column(encoding, needs, kind=TRANSPORT):
    return columns_of(encoding, chromosome(encoding, [Column(0, 0, kind, np.array(needs))]))[0]


def shortest_cover(columns):
    @cache
    def cover(left):
        fitting = (c for c in columns if min(left) in c.needs and left >= set(c.needs))
        return (
            min((c.length + cover(left - set(c.needs)) for c in fitting), default=np.inf)
            if left
            else 0
        )

    return cover(frozenset(range(SITES)))


def lengths_before_after_and_at_best(seed, pooled):
    rng = np.random.default_rng(seed)
    encoding = scattered(rng)
    plan = [column(encoding, needs) for needs in rng.permutation(SITES).reshape(4, -1)]
    pool = [column(encoding, rng.permutation(SITES)[: rng.integers(1, 5)]) for _ in range(pooled)]
    genes = chromosome(encoding, plan)
    shorter = traded(encoding, plan + pool, genes, 10**6)
    after = encoding.plan(genes if shorter is None else shorter)
    assert hvrp.check(encoding.problem, after) == []
    return encoding.plan(genes).distance, after.distance, shortest_cover(plan + pool)


@pytest.mark.parametrize("pooled", [15, 59, 60, 61, 130])  # with the plan's four, round one word
def test_enough_steps_find_the_shortest_plan_in_the_pool(pooled):
    before, after, best = np.array(
        [lengths_before_after_and_at_best(s, pooled) for s in range(12)]
    ).T
    assert after == pytest.approx(best)
    assert (after < before - 1).any()


def test_trades_are_the_same_without_the_compiler():
    code = f"import {__name__} as t; print(t.lengths_before_after_and_at_best(1, 70)[1])"
    printed = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", code],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (printed.stderr, float(printed.stdout)) == (
        "",
        lengths_before_after_and_at_best(1, 70)[1],
    )


@pytest.mark.parametrize("kind", [TRANSPORT, RESCUE])
@pytest.mark.parametrize(("helicopters", "distance"), [(1, None), (2, 4.0)])
def test_a_trade_needs_its_helicopters(kind, helicopters, distance):
    amounts, none = [0, 1, 1], [0, 0, 0]
    encoding = Encoding(
        hvrp.Instance(
            matrix=[[0, 1, 1], [1, 0, 9], [1, 9, 0]],
            supplies=amounts if kind == TRANSPORT else none,
            casualties=none if kind == TRANSPORT else amounts,
            capacity=5,
            rescue_seats=5,
            vehicles=helicopters if kind == TRANSPORT else 2,
            rescue_vehicles=2 if kind == TRANSPORT else helicopters,
        )
    )
    genes = chromosome(encoding, [column(encoding, [0, 1], kind)])
    shorter = traded(encoding, [column(encoding, [need], kind) for need in (0, 1)], genes, 100)
    assert (None if shorter is None else encoding.plan(shorter).distance) == distance


def test_there_is_no_trade_without_routes_or_without_steps():
    encoding = scattered(np.random.default_rng(0))
    genes = chromosome(encoding, [column(encoding, [need]) for need in range(SITES)])
    pool = [column(encoding, range(SITES))]
    assert traded(encoding, pool, genes, 10) is not None
    assert traded(encoding, pool, genes, 0) is None
    assert traded(encoding, [], genes, 10) is None


def test_sisr_trades_where_there_are_casualties_and_stays_reproducible(monkeypatch):
    instance, gains = hvrp.load("ar110"), []

    def watched(encoding, pooled, genes, steps):
        shorter = traded(encoding, pooled, genes, steps)
        if shorter is not None:
            plan = encoding.plan(shorter)
            assert (hvrp.check(instance, plan), plan.unserved) == ([], ())
            gains.append(encoding.plan(genes).distance - plan.distance)
        return shorter

    monkeypatch.setattr(recombining, "traded", watched)
    plans = [hvrp.solve(instance, iterations=400_000, seed=s, threads=2).plan for s in (0, 1, 0)]
    assert plans[0] == plans[-1]
    assert min(gains) > 0
    assert max(gains) > 0.1
