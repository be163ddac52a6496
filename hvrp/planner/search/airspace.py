"""The shortest ways round the no-fly zones.

The zones are drawn in a gnomonic projection, in which a great circle is a straight line. A shortest
way then bends only at the zones' corners, and those that see each other make a graph.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from hvrp.errors import InputError
from hvrp.model.plan import Waypoints
from hvrp.model.problem import Array
from hvrp.planner.model import globe
from hvrp.planner.model.scenario import Scenario

NO_WAY = 1e9  # km
CLEARANCE_KM = 0.1
TIGHT_KM = 0.002  # the clearance beside a place that is itself nearer than usual
HORIZON_DEGREES = 40  # of latitude and longitude from the first centre; places beyond have no way
EDGE_DEGREES = 0.005  # a zone's edge is projected in pieces of this length
MOST_CORNERS = 500  # an outline with more is wrapped more loosely
LOOSEST_KM = 5.0


class Airspace:
    """`distance` is the matrix of legs; `inside` names the zone of each place that is in one."""

    def __init__(self, scenario: Scenario) -> None:
        self.distance, self.inside = scenario.distances(), dict[int, str]()
        self._first: Array = np.zeros((0, 0), np.int16)  # [from, to]: the first corner, or -1
        if scenario.zones:
            self._frame = globe.frame_at(scenario.point(0))
            self._route_round(scenario)

    def via(self, origin: int, target: int) -> Waypoints:
        if not len(self._first) or (first := self._first[origin, target]) < 0:
            return ()
        corners = [self._before[first, len(self._corners) + target]]
        while corners[-1] != first:
            corners.append(self._before[first, corners[-1]])
        return tuple((x, y) for x, y in self._corners[corners[::-1]].tolist())

    def _project(self, points: Array) -> Array:
        east, north, up = self._frame @ globe.unit_vectors(points).T
        return (
            np.column_stack([east, north]) * globe.EARTH_RADIUS_KM / np.maximum(up, 0.01)[:, None]
        )

    def _unproject(self, xy: Array) -> Array:
        vectors = np.column_stack([xy / globe.EARTH_RADIUS_KM, np.ones(len(xy))]) @ self._frame
        return globe.points_of(vectors).round(7)

    def _closed_area(self, scenario: Scenario, places: Array) -> Any:
        import shapely

        x, y = scenario.point(0)
        reach, areas = HORIZON_DEGREES + 5, []
        near = shapely.box(x - reach, max(y - reach, -90), x + reach, min(y + reach, 90))
        for zone in scenario.zones:
            part = shapely.union_all(shapely.intersection(zone.copies, near))
            area = shapely.make_valid(
                shapely.transform(shapely.segmentize(part, EDGE_DEGREES), self._project)
            )
            areas.append(shapely.simplify(area, TIGHT_KM / 8))
            for place in np.flatnonzero(
                shapely.dwithin(areas[-1], places, 1.5 * TIGHT_KM)
            ).tolist():
                self.inside.setdefault(place, zone.name)
        return shapely.union_all(areas)

    def _obstacles(self, closed: Any, places: Array) -> tuple[Any, Array]:
        """The zones with their clearance, and its outward corners."""
        import shapely

        slack = CLEARANCE_KM / 10
        while True:
            margin = CLEARANCE_KM + slack
            area = shapely.buffer(
                shapely.simplify(closed, slack), margin, join_style="mitre", mitre_limit=1.5
            )
            hemmed = [
                p
                for p in np.flatnonzero(shapely.dwithin(area, places, TIGHT_KM))
                if p not in self.inside
            ]
            if hemmed:
                clearings = shapely.union_all(
                    shapely.buffer(places[hemmed], 3 * margin, quad_segs=2)
                )
                tight = shapely.buffer(closed, TIGHT_KM, join_style="bevel")
                area = shapely.union(
                    shapely.difference(area, clearings),
                    shapely.intersection(tight, shapely.buffer(clearings, margin)),
                )
            corners = _outward_corners(area)
            if len(corners) <= MOST_CORNERS or (
                slack > LOOSEST_KM and len(corners) <= 4 * MOST_CORNERS
            ):
                # A little smaller, so that a leg may run along its edge.
                return shapely.buffer(area, -TIGHT_KM / 8, join_style="mitre"), corners
            if slack > LOOSEST_KM:
                raise InputError(
                    f"the no-fly zones have more than the limit of {4 * MOST_CORNERS:,} corners"
                )
            slack *= 2

    def _route_round(self, scenario: Scenario) -> None:
        import shapely
        from scipy.sparse.csgraph import dijkstra

        xy = self._project(scenario.points)
        places = shapely.points(xy)
        area, corner_xy = self._obstacles(self._closed_area(scenario, places), places)
        self._corners, count = self._unproject(corner_xy), len(corner_xy)
        apart = np.abs((scenario.points - scenario.points[0] + 180) % 360 - 180).max(1)
        cut_off = sorted({*self.inside, *np.flatnonzero(apart > HORIZON_DEGREES).tolist()})
        # From each corner to every corner and place that it sees.
        sight = (
            globe.great_circles(self._corners, np.vstack([self._corners, scenario.points])) + 1e-12
        )
        sight[_hidden(area, corner_xy, np.vstack([corner_xy, xy]))] = np.inf
        sight[:, [count + place for place in cut_off]] = np.inf
        hidden = _hidden(area, xy, xy)
        self.distance[hidden], self._first = NO_WAY, np.full(hidden.shape, -1, np.int16)
        if count:
            graph = np.vstack([sight, np.full((len(xy), sight.shape[1]), np.inf)])
            onward, self._before = dijkstra(graph, indices=range(count), return_predecessors=True)
            for place, row in enumerate(hidden):
                seen = np.flatnonzero(sight[:, count + place] < np.inf)
                targets = np.flatnonzero(row)
                if len(seen):
                    ways = sight[seen, count + place, None] + onward[np.ix_(seen, count + targets)]
                    self.distance[place, targets] = np.minimum(ways.min(0), NO_WAY)
                    self._first[place, targets] = np.where(
                        ways.min(0) < NO_WAY, seen[ways.argmin(0)], -1
                    )
        self.distance[cut_off] = self.distance[:, cut_off] = NO_WAY
        np.fill_diagonal(self.distance, 0)


def _outward_corners(area: Any) -> Array:
    import shapely

    corners = [np.zeros((0, 2))]
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))):
        xy = np.array(ring.coords)[:-1]
        (x0, y0), (x1, y1) = (xy - np.roll(xy, 1, 0)).T, (np.roll(xy, -1, 0) - xy).T
        corners.append(xy[x0 * y1 - y0 * x1 > 0])
    return np.vstack(corners)


def _hidden(area: Any, origins: Array, targets: Array) -> Array:
    """Which straight legs meet the area. Only those that pass near a part of it are tested."""
    import shapely

    hidden, parts = np.zeros((len(origins), len(targets)), bool), shapely.get_parts(area)
    parts = parts[~shapely.is_empty(parts)]
    boxes = shapely.bounds(parts).reshape(-1, 2, 2)
    middles, radii = boxes.mean(1), np.hypot(*(boxes[:, 1] - boxes[:, 0]).T) / 2
    shapely.prepare(area)
    for k, origin in enumerate(origins):
        first = k + 1 if origins is targets else 0
        steps, towards = targets[first:] - origin, middles - origin
        squares = np.square(steps).sum(1)[:, None]
        shares = np.clip(steps @ towards.T / np.maximum(squares, 1e-18), 0, 1)
        misses = np.square(towards).sum(1) - 2 * shares * (steps @ towards.T) + shares**2 * squares
        near = first + np.flatnonzero((misses <= radii**2 + 1e-6).any(1) & (squares[:, 0] > 0))
        ends = np.stack([np.broadcast_to(origin, (len(near), 2)), targets[near]], 1)
        hidden[k, near] = shapely.intersects(area, shapely.linestrings(ends))
    return hidden | hidden.T if origins is targets else hidden
