"""No-fly zones: polygons whose edges are straight in longitude and latitude."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from hvrp.model.problem import Array
from hvrp.planner.model.globe import Point, along

STEP_KM = 0.5  # a great circle is followed in straight pieces of this length
DRAWN_DEGREES = 0.1


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    shape: Any  # a shapely polygon or multipolygon

    @cached_property
    def copies(self) -> list[Any]:
        """A turn of the globe apart, so that it does not matter how longitude 180 is written."""
        turned = [
            shapely.transform(self.shape, lambda xy, x=x: xy + np.array([x, 0]))
            for x in (0, -360, 360)
        ]
        shapely.prepare(turned)
        return turned

    def is_entered_by(self, path: Sequence[Point]) -> bool:
        lines = [shapely.linestrings(along(*leg, STEP_KM)) for leg in pairwise(path)]
        return any(
            copy.intersects(line) and not copy.touches(line)
            for line in lines
            for copy in self.copies
        )

    def rings(self) -> list[list[Array]]:
        """For drawing: of each polygon its outline, then its holes the other way round."""
        parts = shapely.get_parts(
            shapely.orient_polygons(shapely.segmentize(self.shape, DRAWN_DEGREES))
        )
        return [[np.array(ring.coords) for ring in shapely.get_rings(part)] for part in parts]
