"""Where to draw the sites."""

from __future__ import annotations

import numpy as np

from hvrp.model.instance import Instance
from hvrp.model.problem import Array, Problem
from hvrp.planner.model.scenario import EARTH_RADIUS_KM, Scenario


def positions(problem: Problem) -> Array:
    """An instance's coordinates; for a scenario, kilometres east and north of its centre.

    The projection is azimuthal equidistant: true in distance and bearing from the centre, and
    blind to longitude 180. An instance that has only a matrix gets its best flat likeness.
    """
    if isinstance(problem, Scenario):
        latitude, apart = (
            np.radians(problem.latitude),
            np.radians(problem.longitude - problem.longitude[0]),
        )
        east = np.cos(latitude) * np.sin(apart)
        north = np.cos(latitude[0]) * np.sin(latitude) - np.sin(latitude[0]) * np.cos(
            latitude
        ) * np.cos(apart)
        up = np.sin(latitude[0]) * np.sin(latitude) + np.cos(latitude[0]) * np.cos(
            latitude
        ) * np.cos(apart)
        bearing, reach = (
            np.arctan2(east, north),
            EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up),
        )
        return np.column_stack([reach * np.sin(bearing), reach * np.cos(bearing)])
    assert isinstance(problem, Instance)
    if problem.coordinates is not None:
        return problem.coordinates
    legs = problem.distances()
    squares = ((legs + legs.T) / 2) ** 2
    values, vectors = np.linalg.eigh(
        (squares.mean(0) + squares.mean(1)[:, None] - squares - squares.mean()) / 2
    )
    return np.asarray(
        vectors[:, [-1, -min(2, len(legs))]] * np.sqrt(np.abs(values[[-1, -min(2, len(legs))]]))
    )
