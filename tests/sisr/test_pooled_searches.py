"""Reassembly and ejection chains, within whole searches."""

import pytest

import hvrp
from hvrp.encoding.encoding import Encoding
from hvrp.sisr import broods, strategy
from hvrp.sisr.ejection import Ejector
from hvrp.sisr.reassembly import Reassembler
from tests.makers import random_instance

pytestmark = pytest.mark.parametrize("method", [Reassembler, Ejector])


def watch(monkeypatch, instance, method):
    """Check each plan that `method` makes in a search, however short. Returns the gains."""
    encoding, gains, shortened = Encoding(instance), [], method.shortened

    def watched(searcher, plans):
        found = shortened(searcher, plans)
        for new in found:
            assert hvrp.check(instance, encoding.plan(new.genes)) == []
            assert encoding.plan(new.genes).distance == pytest.approx(new.distance)
            gains.append(max(plan.distance for plan in plans) - new.distance)
        return found

    monkeypatch.setattr(method, "shortened", watched)
    monkeypatch.setattr(strategy, "RECOMBINING_FROM", 0)
    monkeypatch.setattr(broods, "REASSEMBLING_FROM", 0)
    monkeypatch.setattr(broods, "EJECTING_FROM", 0 if method is Ejector else 2)
    return gains


@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_finds_shorter_plans_by_it_and_is_reproducible(monkeypatch, method, threads):
    instance = hvrp.load("ar110")
    gains = watch(monkeypatch, instance, method)
    plans = [hvrp.solve(instance, iterations=120_000, threads=threads).plan for _ in range(2)]
    assert plans[0] == plans[1]
    assert min(gains) > 0


@pytest.mark.parametrize("metric", [True, False])
def test_it_copes_with_sites_that_have_only_casualties_and_any_matrix(monkeypatch, method, metric):
    gains = []
    for seed in range(6):
        instance = random_instance(seed, 60, metric, roomy=True)
        with monkeypatch.context() as patch:
            gained = watch(patch, instance, method)
            hvrp.solve(instance, iterations=50_000)
        gains += gained
    assert min(gains) > 0
