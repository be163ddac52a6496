"""Names with dollar signs stay names, and other maths stays maths."""

import dataclasses

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import hvrp
from hvrp import viz
from hvrp.drawing.solution import draw_solution
from tests.makers import line_instance, route

NAME = r"$\no{$"  # matplotlib cannot draw this as maths
INSTANCE = line_instance().replace(name=NAME)
PLAN = hvrp.make_plan(INSTANCE, [route("transport", 3, -2, 1), route("rescue", 1)])
PLAN = dataclasses.replace(
    PLAN, routes=tuple(dataclasses.replace(each, helicopter=NAME) for each in PLAN.routes)
)
RPI = pd.DataFrame(np.random.default_rng(1).random((8, 3)), columns=[NAME, f"{NAME}2", f"{NAME}3"])

PLOTS = {
    "routes": lambda: viz.plot_routes(INSTANCE, PLAN, by_route=True),
    "chromosome": lambda: viz.plot_chromosome(PLAN),
    "timeline": lambda: viz.plot_timeline(INSTANCE, PLAN),
    "load": lambda: viz.plot_load(INSTANCE, PLAN.routes[0]),
    "solution": lambda: draw_solution(INSTANCE, PLAN, NAME, []),
    "convergence": lambda: viz.plot_convergence(
        dataclasses.replace(hvrp.solve(INSTANCE, iterations=10), algorithm=NAME)
    ),
    "comparison": lambda: viz.plot_comparison(RPI, NAME, RPI),
    "families": lambda: viz.plot_families(RPI, NAME, families=lambda instance: NAME)[0],
    "pareto": lambda: viz.plot_pareto(RPI),
}


@pytest.fixture(autouse=True)
def theme():
    with plt.rc_context():
        viz.use_theme()
        yield
    plt.close("all")


@pytest.mark.parametrize("plot", PLOTS)
def test_a_name_is_drawn_as_typed(plot):
    (figure := PLOTS[plot]().figure).draw_without_rendering()
    named = [text for text in figure.findobj(Text) if NAME in text.get_text()]
    assert named and not any(text.get_parse_math() for text in named)


def test_the_powers_of_a_logarithmic_axis_are_typeset():
    plt.semilogx([1, 1000], [1, 2])
    plt.gcf().draw_without_rendering()
    labels = plt.gca().get_xticklabels()
    assert labels and all("10^" in text.get_text() and text.get_parse_math() for text in labels)
