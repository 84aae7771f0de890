"""What a site's report says without running its scripts."""

import html
import re

import attrs
import numpy as np
import pytest

from support.site_results import replay_of, site_result
from windpm_core.results.diagnosis import Diagnosis
from windpm_core.results.result import Measure
from windpm_plugins.exporters.report import Report
from windpm_plugins.exporters.report.summary import comparison

PLAN = [1000, 1100, 1200, 1300, 1400]


def body(result, folder):
    Report().write(result, folder)
    return (folder / "report.html").read_text(encoding="utf-8").partition("<body>")[2].partition("<noscript>")[0]


def words(result, folder):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body(result, folder))).split())


def test_the_summary_comes_first_and_has_one_figure_for_the_loss(tmp_path):
    text = words(attrs.evolve(site_result(), notes=("nothing reads 'dedline'",)), tmp_path)
    summary = text.partition("By crew")[0]
    for said in (
        "North <i>Bank: maintenance plan Season planned for 10 to 16 June 2027 · 3 turbines · 6 jobs",
        "Expected loss 1,200 MWh 60,000 EUR P90 loss 1,360 MWh 68,000 EUR Fleet's cost 195,200 EUR",
        "P50 finish 18 June",
        "P90 finish 25 June",
        "3 lift jobs due 20 June: the latest is missed in 20% of years.",
        "misses the aim of being on time in 90% of years",
        "team 1 June to 31 July; only 1 from 14 to 15 June",
        "the weather of 2010 to 2014, which it had not seen: it was made on 1990 to 2009",
        "nothing reads 'dedline'",
    ):
        assert said in summary
    assert text.count("77,777") == 1
    assert re.search("valued alone, on 1990 to 2009 77,777 .* 66,666 .* the expected loss 60,000", text)
    assert "Jobs with restart (<b>lift) stop their turbine only during shifts" in text
    assert not re.search(r"periods? \d|<i>Bank|<b>lift", body(site_result(), tmp_path))


@pytest.mark.parametrize(
    ("plain", "said"),
    [
        (
            replay_of([1300, 1400, 1500, 1600, 1700]),
            "This plan loses 300 MWh or 15,000 EUR (20%) less than working back to back, and wins in 5 of 5 years.",
        ),
        (
            replay_of([800, 900, 1000, 1100, 1200]),
            "Working back to back wins in 5 of 5 years: this plan loses 200 MWh or 10,000 EUR (20%) more.",
        ),
        (
            replay_of([1400, 900, 1500, 1100, 1350]),
            "This plan loses 50 MWh or 2,500 EUR (4%) less than working back to back, "
            "which is within the year-to-year noise.",
        ),
        (replay_of(PLAN), "This plan loses the same as working back to back."),
        (
            replay_of([800, 900, 1000, 1100, 1200], late=3),
            "Working back to back wins in 5 of 5 years: this plan loses 200 MWh or 10,000 EUR (20%) more; "
            "but it leaves fewer shifts late or undone, 0 against 15 in 5 years.",
        ),
    ],
)
def test_the_comparison_is_plain_whoever_wins(plain, said):
    assert comparison(replay_of(PLAN), plain) == said


def test_a_gain_is_not_claimed_from_one_year_or_from_undone_work():
    assert "too few years" in comparison(replay_of([100]), replay_of([200]))
    assert "; but it leaves more shifts late or undone" in comparison(replay_of(PLAN, late=2), replay_of([2000] * 5))


def test_a_replan_says_from_when_it_counts_and_what_stays_unfinished(tmp_path):
    replay = replay_of(PLAN, since="2027-06-12", finish_p90=None, unfinished_chance=0.2)
    result = attrs.evolve(site_result(), replays={"best": replay}, manifest={"replan": {"from": 43}})
    text = words(result, tmp_path)
    assert "planned again from 12 June" in text
    assert "Expected loss from 12 June 1,200 MWh" in text
    assert "P90 finish Unfinished" in text
    assert "Deadlines at risk Work is left unfinished in 20% of years." in text


def test_a_plan_that_two_strategies_choose_is_shown_once(tmp_path):
    result = site_result()
    front = {
        "objectives": (*result.objectives, Measure("cost", maximise=False)),
        "front": np.array([[1.0, 9], [2, 8]]),
        "starts": np.vstack([result.starts, result.starts + 1]),
    }
    result = attrs.evolve(result, **front)
    replays = {label: replay_of([1000 * n] * 5) for label, n in result.highlights().items()}
    result = attrs.evolve(result, replays=replays)
    page = body(result, tmp_path)
    assert page.count('class="tiles"') == page.count('class="timeline"') == 2
    assert words(result, tmp_path).count("Compromise, least lost-revenue") == 4
    # The replays that remain are of several plans.
    assert "has not been simulated" in words(result.only(2), tmp_path)


def test_an_infeasible_site_leads_with_the_finding(tmp_path):
    result, finding = site_result(), "one team cannot finish 50 services by 31 October"
    empty = {"front": result.front[:0], "starts": result.starts[:0], "replays": {}, "notes": ("a note",)}
    text = words(attrs.evolve(result, status="infeasible", diagnosis=Diagnosis(True, (finding,)), **empty), tmp_path)
    assert f"6 jobs {finding} Infeasible." in text
    assert "team 1 June to 31 July" in text
    assert "a note" in text


def test_a_result_of_an_earlier_release_has_its_summary_without_a_fleet(tmp_path):
    text = words(attrs.evolve(site_result(), site=None), tmp_path)
    assert text.startswith("Maintenance plan Season planned for 10 to 16 June 2027")
    assert "Expected loss 1,200 MWh" in text
    assert "Fleet" not in text
