import numpy as np
import pandas as pd
import pytest

from hvrp.replication import claims, plot_margins

NOISE = pd.Series(np.resize([-0.5, 0.5], 56))
NARROW = pd.Series([1.0, 2, 3, 4, 5, 6])


def test_an_answer_has_a_direction_and_a_size():
    margins = pd.DataFrame({"ts": NOISE + 1, "sa": NOISE - 2, "aco": NOISE})
    rows = claims.answers(margins, {"a": "ts", "b": "sa", "c": "aco", "d": "hga"})
    assert rows.answer.tolist() == ["reproduced", "not reproduced", "undecided", "not recorded"]
    assert rows[["ours", "wins", "losses"]][:3].to_numpy().tolist() == [
        [1, 56, 0],
        [-2, 0, 56],
        [0, 28, 28],
    ]
    table = claims.verdicts({"one": rows, "two": rows[1:2]}, pd.Series([3, 4, 5, None], rows.index))
    assert table.to_numpy().tolist() == [
        ["3.00", "yes: 1.00", "not asked"],
        ["4.00", "no: −2.00", "no: −2.00"],
        ["5.00", "undecided: 0.00", "not asked"],
        ["none given", "not recorded", "not asked"],
    ]


def test_a_rival_that_is_not_recorded_makes_no_other_claim_easier():
    margins = NARROW.to_frame("ts")
    assert claims.answers(margins, {"a": "ts"}).holm["a"] == pytest.approx(2 / 64)
    assert claims.answers(margins, {"a": "ts", "b": "hga"}).holm["a"] == pytest.approx(4 / 64)


def test_twelve_wins_of_twelve_decide_however_skewed():
    assert claims.outcome(pd.Series([*np.linspace(0.5, 2, 10), 25, 30]), 4) == "reproduced"


def test_holm_credits_the_other_comparisons_of_a_table():
    assert claims.outcome(NARROW, 2) == "undecided"
    assert claims.outcome(NARROW, 2, [NOISE + 1]) == "reproduced"


def test_the_figure_marks_our_margins_and_the_papers():
    claim = "The IGA beats TS with helicopters"
    found = pd.concat(
        claims.answers((NOISE + size).to_frame("ts"), {claim: "ts"}).assign(seconds=seconds)
        for seconds, size in ((100, 1), (0.1, -3))
    )
    figure = plot_margins(found, found[:0], pd.Series({claim: 6.0}), 0.13)
    ours, star = figure.axes[0].lines[2:]
    assert ours.get_xydata().tolist() == [[0.1, -3], [100, 1]]
    assert star.get_xydata().tolist() == [[0.13, 6]]


def test_a_stronger_rival_does_not_hide_the_curves_last_dot():
    claim = "The IGA beats TS with helicopters"
    rows = claims.answers(NOISE.to_frame("ts"), {claim: "ts"}).assign(seconds=100)
    figure = plot_margins(rows, rows, pd.Series({claim: 6.0}), 0.13)
    figure.draw_without_rendering()
    ax = figure.axes[0]
    dot, square = (c.get_offset_transform().transform(c.get_offsets())[0] for c in ax.collections)
    width = 30**0.5 * figure.dpi / 72
    assert square[1] == pytest.approx(dot[1])
    assert dot[0] + width < square[0] < ax.bbox.x1 - width / 2
