"""Random helicopter instances of any size, each of which has a plan that serves all."""

from __future__ import annotations

import math
from numbers import Integral, Real

import numpy as np

from hvrp.errors import InputError
from hvrp.model.instance import Instance
from hvrp.model.problem import MAX_SITES, Array

LAYOUTS = ("random", "clustered", "mixed")
SITES_A_CLUSTER, SERVICE = 12, 10.0
CAPACITY, MOST_SUPPLIES, TRANSPORT_SEATS, RESCUE_SEATS = 200, 40, 10, 20


def _places(rng: np.random.Generator, sites: int, side: float, layout: str) -> Array:
    places = rng.uniform(0, side, (sites, 2))
    clustered = {"random": 0, "clustered": sites, "mixed": sites // 2}[layout]
    middles = rng.uniform(0.1 * side, 0.9 * side, (1 + clustered // SITES_A_CLUSTER, 2))
    places[:clustered] = rng.normal(rng.choice(middles, clustered), 3.5)
    return np.vstack([[side / 2, side / 2], rng.permutation(places.clip(0, side))]).round(1)


def generate(
    sites: int,
    *,
    seed: int = 1,
    layout: str = "random",
    windows: float = 0.15,
    casualties: float = 2.0,
    name: str | None = None,
) -> Instance:
    """A made-up instance with Solomon's density of sites, and the helicopters of `ac101`.

    The `layout` is "random", "clustered" or "mixed". A window lasts the share `windows` of the day,
    and 1 means no windows. `casualties` is the mean of a site. It is feasible, since each site can
    be served on a flight of its own, and the fleet has a helicopter of each kind for each site.
    """
    for what, value, kind, least, most in (
        ("sites", sites, Integral, 1, MAX_SITES),
        ("seed", seed, Integral, 0, 2**64 - 1),
        ("windows", windows, Real, 0, 1),
        ("casualties", casualties, Real, 0, RESCUE_SEATS),
    ):
        if not isinstance(value, kind) or not least <= value <= most:
            words = "a whole number" if kind is Integral else "a number"
            raise InputError(f"{what} must be {words} from {least} to {most:,}, not {value!r:.40}")
    if layout not in LAYOUTS:
        raise InputError(f"layout must be {', '.join(LAYOUTS)}, not {layout!r:.40}")
    rng, side = np.random.default_rng(seed), 8 * math.sqrt(max(sites, 25))
    places, day = _places(rng, sites, side, layout), math.ceil(1.5 * side + 150)
    # Whole numbers with one to spare, so that no rounding of the legs makes a site late.
    away = np.ceil(np.hypot(*(places[1:] - places[0]).T)) + 1
    due = np.floor(rng.uniform(away, day - SERVICE - away))
    opens = np.floor((due - rng.uniform(0, windows * day, sites)).clip(0, (1 - windows) * day))
    return Instance(
        name or f"{layout}{sites}-w{windows:g}-c{casualties:g}-s{seed}".replace(".", "_"),
        coordinates=places,
        supplies=[0, *rng.integers(1, MOST_SUPPLIES + 1, sites)],
        casualties=[0, *rng.binomial(RESCUE_SEATS, casualties / RESCUE_SEATS, sites)],
        windows=[
            (0, day),
            *zip(opens, np.maximum(np.ceil(opens + windows * day), due), strict=True),
        ],
        service=SERVICE,
        capacity=CAPACITY,
        rescue_vehicles=sites,
        transport_seats=TRANSPORT_SEATS,
        rescue_seats=RESCUE_SEATS,
    )
