"""The lessons' wing: step-through players, their figures and widgets, and exercises."""

from hvrp.teaching.course import case, explain, figure, save_course
from hvrp.teaching.exercises import check
from hvrp.teaching.players import Player, player
from hvrp.teaching.widgets import explore

__all__ = ["Player", "case", "check", "explain", "explore", "figure", "player", "save_course"]
