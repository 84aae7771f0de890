import pytest

from windpm_core.wording import counted, figure, listed, period_ranges, unknown


@pytest.mark.parametrize(
    ("value", "text"), [(0.1 + 0.2, "0.3"), (-0.0, "0"), (1234.5678, "1,234.57"), (13664879.2, "13,664,879")]
)
def test_figures(value, text):
    assert figure(value) == text


def test_counts_lists_and_ranges():
    assert [counted(count, "period") for count in (0, 1, 1.5)] == ["0 periods", "1 period", "1.5 periods"]
    assert listed(["A", "B", "C"], most=2) == "A, B and 1 more"
    assert (period_ranges([22, 3, 20, 21, 3]), period_ranges([4])) == ("periods 3, 20 to 22", "period 4")


@pytest.mark.parametrize(
    ("known", "advice"),
    [(["seed", "use"], "did you mean 'seed'?"), (["x", "y"], "expected one of x, y"), ([], "none is taken here")],
)
def test_an_unknown_name_comes_with_advice(known, advice):
    assert unknown("key", "SED", known) == f"unknown key 'SED'; {advice}"
