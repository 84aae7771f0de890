import shutil

import attrs
import numpy as np
import pytest

from support.results import quick_result
from support.waiting import PATIENCE
from windpm.studies.page import study_page
from windpm.studies.runs import StudyRun
from windpm.studies.summary import scored

NAME = "</script><b>&amp; {{ 1 }}"


@pytest.fixture
def runs(tmp_path):
    def run(variant, seed, problem, result=None, **fields):
        planned = StudyRun(variant=variant, seed=seed, problem=problem, settings={}, folder=tmp_path / "run", **fields)
        return planned.with_result(result) if result else planned

    first, second = quick_result(1), quick_result(2)
    best = first.only(1)
    single = attrs.evolve(best, objectives=best.objectives[1:], front=best.front[:, 1:])
    empty = attrs.evolve(first, status="none-found", front=first.front[:0], starts=first.starts[:0])
    return scored(
        [
            run(NAME, 1, 1, first),
            run(NAME, 2, 1, second),
            run("unlucky", 1, 1, empty),
            run("cost alone", 1, 2, single),
            run("broken", None, None, status="failed", message=NAME),
            run("waiting", 1, 3),
        ]
    )


def test_a_run_without_a_plan_scores_nothing_and_one_without_a_rival_has_no_score(runs):
    assert [run.hypervolume for run in runs[2:]] == [0, None, None, None]
    assert all(0 < run.hypervolume <= 1 for run in runs[:2])


def test_a_page_without_fronts_says_what_is_missing_and_carries_no_charts(runs):
    page = study_page("Nothing yet", runs[4:], [])
    assert "1 run failed" in page and "Still to do: 1 run" in page and "<script" not in page


def test_the_page_draws_the_runs_offline_and_keeps_names_as_text(runs, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("there is no Chromium on the PATH")
    file = tmp_path / "report.html"
    file.write_text(study_page(NAME, runs, [NAME]), encoding="utf-8")
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium, timeout=PATIENCE * 1000).new_page(offline=True)
        page.set_default_timeout(PATIENCE * 1000)
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-drawn]")

        def traces(selector, key):
            return page.eval_on_selector(selector, "(chart, key) => chart.data.map((trace) => trace[key])", key)

        for axis, column in (("y", 0), ("x", 1)):
            assert traces("#fronts-0", axis) == [run.front[:, column].tolist() for run in runs[:2]]
        assert traces("#fronts-1", "x") == runs[3].front.tolist()
        assert traces("#hypervolume", "x") == [[runs[0].hypervolume, runs[1].hypervolume], [0]]
        for selector in ("h1", "#variants tbody th", "#fronts-0 .legendtext", "li"):
            assert page.locator(selector).first.text_content() == NAME
        assert page.locator("#schedules h3").all_text_contents() == ["cheapest", "compromise", "most reliable"]

        page.select_option("#variant", label="cost alone")
        page.wait_for_selector("#schedules > :only-child .barlayer .point", state="attached")
        starts = [outage.start for outage in runs[3].highlights["best"].plan]
        np.testing.assert_array_equal(np.add(traces("#schedules .chart", "base")[0], 0.5), starts)
        assert not errors
