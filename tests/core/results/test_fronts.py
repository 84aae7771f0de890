import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windpm_core.results.fronts import best_rows, scaled, score


@given(st.integers(1, 4).flatmap(lambda width: st.lists(st.tuples(*[st.integers(-3, 3)] * width), min_size=1)))
def test_the_best_rows_are_the_distinct_undominated_points_in_order(points):
    def beats(one, other):
        return one != other and all(a <= b for a, b in zip(one, other, strict=True))

    expected = sorted({point for point in points if not any(beats(other, point) for other in points)})
    assert [points[row] for row in best_rows(np.array(points, dtype=float))] == expected


def test_no_points_have_no_best_rows():
    assert best_rows(np.zeros((0, 2))).tolist() == []


@pytest.mark.parametrize("value", [0.3, 0.50000000000005, 7e6 / 3, -1e-9])
def test_rounding_error_is_no_trade_off(value):
    points = np.array([[np.nextafter(value, -np.inf), 9], [np.nextafter(value, np.inf), 5], [2 * abs(value), 1]])
    assert best_rows(points).tolist() == [1, 2]


def test_a_small_real_difference_is_a_trade_off():
    assert best_rows(np.array([[1e7, 2], [1e7 + 0.001, 1]])).tolist() == [0, 1]


def test_scaling_runs_from_the_best_to_the_worst_of_the_reference():
    assert scaled(np.array([[15, 8]]), np.array([[10, 7], [30, 7]])).tolist() == [[0.25, 1]]


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([[10, 4], [20, 2]], 1),
        ([[10, 4]], 0.11 / 0.21),
        ([[15, 3]], 0.36 / 0.21),
        ([[30, 2]], 0),
        (np.zeros((0, 2)), 0),
    ],
)
def test_the_score_is_a_share_of_the_references_hypervolume(points, expected):
    assert score(np.array(points), np.array([[10, 4], [20, 2]])) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("found", "known", "expected"), [(5, 4, 0.8), (-4, -5, 0.8), (0, 0, 1), (1, 0, 0), (-1, 0, 1), (1, -1, 0)]
)
def test_with_one_objective_the_score_is_a_ratio(found, known, expected):
    assert score(np.array([[found]]), np.array([[known]])) == expected


def test_one_huge_value_does_not_make_the_small_ones_tie():
    assert best_rows(np.array([[3e-6], [1e13], [1e-6]])).tolist() == [2]


def test_a_long_run_of_near_ties_is_no_tie():
    values = 5e13 + np.arange(1000.0)[::-1, None]
    assert values[best_rows(values)[0], 0] <= 5e13 + 5
