import pytest

from support.building import named, small_farm, small_problem
from windpm_core import InputError


def exponents(name, periods=52, **parameters):
    attitude = named(name, **parameters) if name else None
    return small_problem(small_farm(1, periods, cost=1), attitude=attitude).farm.exponents


def stages(values):
    return "".join("o" if 0 <= value < 1 else "w" if value == 1 else "p" if 1 < value < 50 else "?" for value in values)


@pytest.mark.parametrize(
    ("name", "periods", "parameters", "expected"),
    [
        ("rational", 52, {}, "o" * 18 + "w" * 16 + "p" * 18),
        ("rational", 365, {}, "o" * 126 + "w" * 113 + "p" * 126),
        ("rational", 3, {}, "owp"),
        ("rational", 1, {}, "w"),
        ("rational", 4, {"stages": [1, 0, 3]}, "oppp"),
        ("optimistic", 52, {}, "o" * 52),
        ("pessimistic", 52, {}, "p" * 52),
        ("wait-and-see", 52, {}, "w" * 52),
        (None, 52, {}, "w" * 52),
    ],
)
def test_each_period_is_in_its_stage(name, periods, parameters, expected):
    assert stages(exponents(name, periods, **parameters)) == expected


@pytest.mark.parametrize(("name", "low", "high"), [("optimistic", 0, 1), ("pessimistic", 1, 50)])
def test_draws_are_uniform_over_the_range(name, low, high):
    shares = (exponents(name, 4000) - low) / (high - low)
    assert [(shares < edge).mean() for edge in (0.1, 0.5, 0.9)] == pytest.approx([0.1, 0.5, 0.9], abs=0.03)


@pytest.mark.parametrize("name", ["rational", "optimistic", "pessimistic"])
def test_an_attitude_follows_its_own_seed(name):
    assert exponents(name, seed=3).tolist() == exponents(name, seed=3).tolist() != exponents(name, seed=4).tolist()


def test_given_exponents_are_taken_as_they_are():
    assert exponents("pessimistic", 3, exponent=2).tolist() == [2, 2, 2]
    assert exponents("explicit", 3, exponents=[0, 0.5, 70]).tolist() == [0, 0.5, 70]


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("explicit", {"exponents": [1, 1]}, "lists 2 values, and the farm has 3 periods"),
        ("explicit", {"exponents": [1, -1, 1]}, "for period 2"),
        ("pessimistic", {"exponent": 1}, "exponent"),
        ("rational", {"stages": [0, 0, 0]}, "not all 0"),
        ("rational", {"stages": [1, -1, 1]}, "none negative"),
        ("optimistic", {"seed": -1}, "seed"),
    ],
)
def test_bad_parameters_are_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        exponents(name, 3, **parameters)
