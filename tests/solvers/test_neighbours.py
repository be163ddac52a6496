import numpy as np
import pytest

from hvrp.encoding.neighbours import least


def test_of_equal_values_the_first_is_taken():
    values = np.array([[2, 1, 2, 0, 2], [np.inf, np.inf, 5, np.inf, np.inf]])
    assert least(values, 3).tolist() == [[3, 1, 0], [2, 0, 1]]


@pytest.mark.parametrize("count", [1, 16, 64, 700])
@pytest.mark.parametrize("distinct", [1, 30, 10**9])
def test_rows_long_enough_for_vector_instructions_break_ties_by_position(count, distinct):
    values = np.random.default_rng(1).integers(distinct, size=(20, 700)).astype(float)
    expected = [sorted(range(700), key=row.__getitem__)[:count] for row in values.tolist()]
    assert least(values, count).tolist() == expected
