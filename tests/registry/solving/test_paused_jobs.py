"""Planning the remainder of a paused job."""

from datetime import date

import attrs
import numpy as np
import openpyxl
import pytest

import windpm
from support.awkward import Everything
from support.building import Held, Span, named, small_farm, small_problem
from support.enumeration import all_schedules
from windpm_core import Farm, Limit, Objective, Outage, PeriodCurve, Problem, StartValue, Total
from windpm_core.model.checking import check_plan
from windpm_core.model.past import Past
from windpm_core.model.plans import plan_of

DAYS = [date(2027, 6, day) for day in range(1, 11)]
FARM = Farm("AB", 10, constants={"duration": 4}, period_columns={"cost": range(10)}, dates=DAYS)
PROBLEM = small_problem(FARM, ["cost"], ["necessity", "continuity", "duration"])


@pytest.fixture
def replan(tmp_path):
    def from_period_5(rows, problem=PROBLEM, **options):
        (tmp_path / "plan.csv").write_text("\n".join(["turbine,start,end,status", *rows.split("|")]))
        return windpm.replan(problem, tmp_path / "plan.csv", 5, optimizer=Everything(), **options)

    return from_period_5


def pieces(result, job="A"):
    return [outage[1:] for outage in result.plan(1) if outage.job == job]


@pytest.mark.parametrize(
    ("rows", "planned", "note"),
    [
        ("A,1,1,paused", [(1, 1), (5, 7)], "A (1 period worked, 3 left); during the pause, the turbine counts as run"),
        ("A,1,1,paused", [(1, 1), (5, 7)], "0 done, 0 under way, 1 paused, 1 to plan"),
        ("A,1,2,|A,8,9,", [(1, 2), (5, 6)], "1 paused"),
        ("A,1,2,done|A,3,4,not started", [(1, 2), (5, 6)], "not started, and so planned again: A"),
        ("A,TBD,TBD,|A,1,2,done", [(1, 2), (5, 6)], "your plan has no dates for the remainder of A"),
        ("A,1,2,done|A,8,9,cancelled", [(1, 2), (5, 6)], "1 paused"),
        ("A,1,1,done|A,3,3,paused", [(1, 1), (3, 3), (5, 6)], "2 periods worked, 2 left"),
        ("A,3,6,on hold", [(3, 4), (5, 6)], "taken to have been worked in all their periods before it: A"),
        ("A,4,,paused", [(4, 4), (5, 7)], "taken to have been worked"),
        ("A,5,8,paused", [(5, 8)], "0 under way, 2 to plan"),
        ("A,1,2,paused|A,4,7,under way", [(1, 2), (4, 7)], "0 done, 1 under way, 1 to plan"),
        ("A,1,1,|A,3,4,", [(1, 1), (3, 4)], "shorter than the work takes: A (3 of 4 periods)"),
    ],
)
def test_what_is_left_of_a_job_is_planned(replan, rows, planned, note):
    result = replan(rows)
    assert (pieces(result), note in "\n".join(result.notes)) == (planned, True), result.notes
    assert result.values(1) == windpm.check(PROBLEM, result.plan(1)).values


def test_the_remainder_is_a_share_of_the_duration_at_its_start(replan):
    farm = small_farm(1, 10, period={"duration": [4] * 6 + [2] * 4}, cost=1)
    result = replan("A,1,1,paused", small_problem(farm))
    assert result.farm.duration[0, 4:8].tolist() == [3, 3, 2, 2]
    assert "(1 period worked, 2 to 3 left)" in result.notes[1]


def test_the_crew_is_free_during_the_pause_and_the_profile_goes_on(replan):
    turbine = {"duration": [3, 2], "crew_profile": ["6 4 1", "2 2"], "deadline": [10, 6]}
    farm = small_farm(2, 10, turbine=turbine, period={"crew": [6] * 4 + [2] * 6}, cost=1)
    problem = small_problem(farm, ["cost"], ["manpower", "deadline"])
    result = replan("A,1,2,paused", problem)
    assert (pieces(result, "B"), pieces(result)[1][0] >= 7) == ([(5, 6)], True)
    assert windpm.check(problem, result.plan(1)).feasible


def test_the_baseline_counts_its_pieces_once_and_a_kept_remainder_is_no_change(replan):
    rows = [("A", 1, 2), ("A", 8, 9), ("B", 5, 8)]
    result = replan("|".join(f"{job},{start},{end}," for job, start, end in rows), changes=True)
    assert result.baseline.values == windpm.check(PROBLEM, rows).values | {"changes": 0}
    assert (list(result.baseline.plan), result.baseline.feasible) == (rows, True)
    assert [result.values(n)["changes"] for n in (1, 2)] == [1, 0]
    assert result.plan(2) == rows
    assert replan("A,1,2,paused").baseline.values == {"cost": 0 + 1}


def test_the_deadline_holds_and_the_nearest_plan_is_whole(replan):
    problem = small_problem(attrs.evolve(FARM, turbine_columns={"deadline": [5, 10]}), ["cost"], ["deadline"])
    nearest = replan("A,1,2,paused", problem).diagnosis.nearest
    assert (nearest.plan[:2], [breach.plugin for breach in nearest.breaches]) == (
        (("A", 1, 2), ("A", 5, 6)),
        ["deadline"],
    )
    assert nearest.values == windpm.check(problem, nearest.plan).values


def test_a_black_box_is_said_to_see_only_the_remainder(replan):
    result = replan("A,1,2,paused", small_problem(FARM, [Span()]))
    assert result.values(1) == {"span": 4}
    assert "span: a black-box plugin sees only the remainder of A" in result.notes


@pytest.mark.parametrize("name", ["new.csv", "new.xlsx", "new.ics"])
def test_an_exported_plan_is_planned_again(replan, tmp_path, name):
    windpm.pick(replan("A,1,2,paused"), out=tmp_path / name)
    for now, count in ((5, "0 done, 0 under way, 1 paused"), (6, "0 done, 2 under way"), (7, "1 done, 1 under way")):
        again = windpm.replan(PROBLEM, tmp_path / name, now, optimizer=Everything())
        assert (pieces(again), count in again.notes[0]) == ([(1, 2), (5, 6)], True), again.notes


def test_each_piece_in_a_workbook_is_compared_with_itself_as_picked(replan, tmp_path):
    windpm.pick(replan("A,1,2,paused"), out=(file := tmp_path / "new.xlsx"))
    book = openpyxl.load_workbook(file)
    book["plan"]["C2"], book["plan"]["E3"] = 1, DAYS[6]
    book.save(file)
    assert windpm.check(PROBLEM, file).plan[:2] == (("A", 1, 1), ("A", 5, 7))


@attrs.frozen
class Stated(Objective):
    takes_jobs = True
    given: tuple

    def forms(self, farm):
        return self.given


def drawn(rng, with_jobs):
    """A problem of 4 jobs over 8 periods with every timing, and a past in which the first two jobs were paused."""
    duration = rng.integers(3, 5, (4, 1)) + rng.integers(0, 2, (4, 8)) * rng.integers(2)
    duration[2:] -= 2
    jobs = {"job": list("pqrs"), "turbine": ["A", "A", "", "C"], "stops": ["", "", "all", "turbine=A"]}
    turbines = "ABC" if with_jobs else "pqrs"
    by_job = {"duration": duration, "equipment_cost": rng.integers(1, 9, (4, 8))}
    by_job |= {"expected_loss": rng.uniform(0, 50, (4, 8))} if rng.integers(2) else {}
    farm = Farm(
        turbines,
        8,
        job_table=jobs | by_job if with_jobs else None,
        matrices={"power_mw": rng.uniform(1, 3, (len(turbines), 8))} | ({} if with_jobs else by_job),
        period_columns={"price": rng.uniform(-3, 9, 8)},
        constants={"demand_mw": 0.5, "hours": 1, "vessels": 1},
        exponents=rng.uniform(0.5, 2, 8),
    )
    charter = {"while_any": rng.uniform(1, 9, (1, 8)), "groups": [[0, 1, 3]]}
    timings = {"at_end": rng.uniform(0, 2, 4), "profile": rng.uniform(0, 3, (4, 4))}
    own = Stated((StartValue("charter", **charter), StartValue(**timings), PeriodCurve(np.square, **timings)))
    tail = Limit("boats", rng.uniform(7, 11), after_end=[[2, 2, 2]], profile=timings["profile"])
    rules = [named("budget", limit=rng.uniform(75, 110)), Held((Total("weeks", rng.uniform(35, 60), **charter), tail))]
    problem = Problem(farm, [named("cost", vessel_fixed=3), named("lost-revenue"), named("reliability"), own], rules)
    first, second = rng.integers(1, 3, 2).tolist()
    worked = (Outage("p", first, 2), Outage("q", second, second))
    begun = [Outage("q", 3, int(rng.integers(3, 6))), Outage("r", 2, int(rng.integers(2, 5)))]
    return problem, Past(4, tuple(outage for outage in begun if rng.integers(2)), worked)


@pytest.mark.parametrize("with_jobs", [True, False])
def test_a_replan_scores_and_judges_a_plan_as_the_check_of_the_whole_plan_does(with_jobs):
    rng, verdicts = np.random.default_rng(13), []
    for _ in range(8):
        problem, past = drawn(rng, with_jobs)
        rest = problem.replace(past=past)
        assert {getattr(form, "groups", None) for form in rest.forms} == {None, rest.groups}
        starts = all_schedules(rest)
        starts = rng.permutation(starts[rest.allowed[np.arange(4), starts].all(axis=1)])[:6]
        found = rest.evaluate(starts)
        for row, values, feasible in zip(starts, found.values, found.feasible, strict=True):
            plan = [*past.worked, *plan_of(rest.farm, row)]
            whole, again = check_plan(problem, plan), check_plan(rest, plan[len(past.worked) :])
            assert values.tolist() == pytest.approx(list(whole.values.values()))
            assert (again.values, again.plan) == (pytest.approx(whole.values), whole.plan)
            assert again.feasible == feasible >= whole.feasible
            assert {breach.message for breach in whole.breaches if breach.plugin == "budget"} == {
                breach.message for breach in again.breaches if breach.plugin == "budget"
            }
            verdicts.append(feasible)
    assert 5 < sum(verdicts) < len(verdicts) - 5


def test_a_results_values_are_those_of_its_whole_plans():
    rng, count = np.random.default_rng(5), 0
    for _ in range(3):
        problem, past = drawn(rng, with_jobs=True)
        problem = problem.replace(constraints=[named("budget", limit=110)])
        rows = [*past.worked, ("p", 6, 7), ("q", 7, 8)]
        result = windpm.replan(problem, rows, 4, optimizer=Everything())
        assert "reliability" not in {form.plugin for form in result.forms}
        assert result.baseline.values == pytest.approx(windpm.check(problem, rows).values)
        for solution in range(1, min(len(result.front), 4) + 1):
            verdict = windpm.check(problem, result.plan(solution))
            assert (result.values(solution), verdict.feasible) == (pytest.approx(verdict.values), True)
            count += 1
    assert count > 5
