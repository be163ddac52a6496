"""Experiments: profiles, stored runs, and the statistics that compare algorithms."""

from hvrp.study import claims, readings, stats, taguchi
from hvrp.study.outputs import say
from hvrp.study.profiles import PROFILES, Profile
from hvrp.study.published import beside_paper, misprints, optima, paper_rpi, paper_table
from hvrp.study.study import Study, distances

__all__ = [
    "PROFILES",
    "Profile",
    "Study",
    "beside_paper",
    "claims",
    "distances",
    "misprints",
    "optima",
    "paper_rpi",
    "paper_table",
    "readings",
    "say",
    "stats",
    "taguchi",
]
