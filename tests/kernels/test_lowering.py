"""The short code for elements and calls does what Python does."""

import numpy as np
import pytest

from hvrp.kernels.cache import config
from hvrp.kernels.jit import inline, inner, kernel
from hvrp.kernels.records import new_table, record


@kernel
def move(table, source, target):
    table[target] = table[source]
    return table[target]


@pytest.mark.parametrize("view", [np.array, np.asfortranarray, lambda table: table[::-1]])
@pytest.mark.parametrize(
    ("shape", "source", "target"),
    [
        ((300,), -1, 2),
        ((300,), np.uint8(200), np.int8(-100)),
        ((3, 5), (2, -1), (np.uint32(1), np.int32(-5))),
        ((2, 3, 4), (1, 2, 3), (-2, 1, 0)),
    ],
)
def test_an_element_is_the_one_that_numpy_means(view, shape, source, target):
    ours, numpys = (view(np.arange(np.prod(shape)).reshape(shape)) for _ in range(2))
    assert move(ours, source, target) == move.source(numpys, source, target)
    assert ours.tolist() == numpys.tolist()


@kernel
def convert(flags, small, real, value):
    flags[0], small[0], real[0] = value, value, value
    return flags[0] + flags[1] + small[0] + real[0]


def test_a_stored_value_takes_the_type_of_its_array():
    arrays = np.array([False, True]), np.zeros(2, np.int8), np.zeros(2, np.float32)
    assert convert(*arrays, -2.5) == -2.5
    assert [array.tolist() for array in arrays] == [[True, True], [-2, 0], [-2.5, 0]]


@kernel
def copy_then_change(table, source, target):
    table[target] = table[source]
    table[source].count += 1


def test_a_record_is_copied_whole_and_its_neighbours_stay():
    table = new_table(4, record(length="f8", count="i4", last="i4"))
    table["length"], table["count"], table["last"] = [0.5, 1.5, 2.5, 3.5], range(4), -1
    table["last"][3] = 7
    copy_then_change(table, -1, 1)
    copy_then_change(table, 0, 0)
    assert table.tolist() == [(0.5, 1, -1), (3.5, 3, 7), (2.5, 2, -1), (3.5, 4, 7)]


@inner
def halves(number, base=2):
    if number < 0:
        raise ValueError("below zero")
    return number // base, number % base == 0


@inline
def half_if_even(number):
    half, even = halves(number)
    return half if even else None


@kernel
def store_half(table, place, number):
    half = half_if_even(number)
    table[place] = halves(base=3, number=number)[0] if half is None else half


def test_results_and_errors_come_back_through_every_helper():
    table = np.zeros(3, int)
    store_half(table, 0, 10)
    store_half(table, 1, 9)
    with pytest.raises(ValueError, match="below zero"):
        store_half(table, 2, -2)
    assert table.tolist() == [5, 3, 0]


@kernel
def half_or_seven(number):
    try:
        return halves(number)[0]
    except Exception:
        return 7


def test_a_kernel_can_catch_the_error_of_a_helper():
    assert (half_or_seven(4), half_or_seven(-4)) == (2, 7)


@pytest.mark.skipif(not config.BOUNDSCHECK, reason="needs NUMBA_BOUNDSCHECK=1")
@pytest.mark.parametrize(("source", "target"), [(3, 0), (0, -4)])
def test_the_bounds_check_sees_reads_and_writes(source, target):
    with pytest.raises(IndexError):
        move(np.zeros(3), source, target)
