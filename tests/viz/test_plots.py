import matplotlib.pyplot as plt
import pytest

import hvrp
from hvrp import viz
from tests.makers import line_instance, route


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    figure.canvas.draw()
    plt.close(figure)


def plan():
    return hvrp.make_plan(line_instance(), [route("transport", 3, -2, 1), route("rescue", 1)])


def test_routes_tell_kinds_and_pickups_apart(ax):
    lines = {line.get_label(): line for line in viz.plot_routes(line_instance(), plan(), ax).lines}
    assert list(lines["transport route"].get_xdata()) == [0, 30, 20, 10, 0]
    assert lines["transport route"].get_linestyle() != lines["rescue route"].get_linestyle()
    assert [list(lines[f"pickup by {kind}"].get_xdata()) for kind in ("transport", "rescue")] == [
        [20],
        [10],
    ]


def test_load(ax):
    supplies, seats = viz.plot_load(line_instance(), plan().routes[0], ax).patches
    assert supplies.get_data().values.tolist() == [100, 50, 20, 0]
    assert seats.get_data().values.round().tolist() == [0, 0, 67, 67]


def test_timeline_marks_a_late_stop(ax):
    viz.plot_timeline(line_instance(windows=[(0, 99), (0, 45), (0, 99), (0, 99)]), plan(), ax)
    assert [list(line.get_xdata()) for line in ax.lines if line.get_label() == "too late"] == [[50]]


def test_convergence_and_a_result_in_jupyter(ax):
    result = hvrp.solve(line_instance().replace(name="<b>$x$</b>"), iterations=100)
    assert viz.plot_convergence(result, ax).lines[0].get_ydata()[-1] == result.plan.distance
    assert "&lt;b&gt;$x$" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
