"""The lessons' wing: step-through players and their figures, an editor, and exercises."""

from hvrp.teaching.course import case, explain, figure, save_course
from hvrp.teaching.exercises import check
from hvrp.teaching.players import Player, player
from hvrp.teaching.widgets import explore, route_it

__all__ = [
    "Player",
    "case",
    "check",
    "explain",
    "explore",
    "figure",
    "player",
    "route_it",
    "save_course",
]
