"""The report in Chromium, offline. Every step waits until the page says that it has drawn the expected plan."""

import os
import re
import shutil
import time
from contextlib import contextmanager

import attrs
import numpy as np
import pytest

import windpm
from support import cli
from support.awkward import NAMES, awkward_manifest, solved
from support.building import named, small_farm, small_problem
from support.bundled import REPAIR, SERVICES, SWITCHGEAR, bundled_problem
from support.site_results import replay_of, site_result
from windpm_core import AllowedStarts, Constraint, Limit, Outage, StartValue, Total
from windpm_core.model.checking import check_plan
from windpm_core.model.footprint import Footprint
from windpm_core.results.bounds import Bound
from windpm_core.results.diagnosis import Diagnosis
from windpm_core.results.fronts import scaled
from windpm_core.results.replays import Replay, ReplayedYear, Spread
from windpm_core.results.result import Measure
from windpm_plugins.exporters.stops import saving, stops_of

PATIENCE_S = 240
# Set it to 6, say, to see that the tests hold on a machine that is six times slower.
SLOWDOWN = float(os.environ.get("WINDPM_TEST_SLOWDOWN", 1))

GANTT = """() => {
  const { data, layout } = document.getElementById("gantt");
  const names = [...document.querySelectorAll("#gantt .ytick text")].map((label) => label.textContent);
  return data.filter(({ name }) => ["Outage", "Part of a breach"].includes(name))
    .flatMap((bars) => bars.y.map((row, i) => [names[row], bars.base[i], bars.x[i]]));
}"""
PLACE_OF_POINT = """(row) => {
  const box = document.querySelectorAll("#front .scatterlayer .trace")[0].querySelectorAll(".point")[row]
    .getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
}"""
BARS = """(chart) => chart.data.filter(({ type }) => type === "bar")
  .flatMap(({ name, y, width }) => y.map((middle, i) => [name, Math.round(middle), Math.round(0.74 / width[i])]))"""
LOAD = """(chart) => chart.data.at(-1).y"""


@attrs.frozen
class Cranes(Constraint):
    """A third party's limit, which uses a resource in every way that there is."""

    name = "<i>cranes</i>"

    def forms(self, farm):
        by_cell = np.arange(32).reshape(farm.shape) / 100
        profile = [[3, 1], [2], [0.5], [1, 4]]
        ceiling = [np.inf, *[9] * 7]
        yield Limit("lifts <b>", ceiling, while_active=by_cell, at_start=[1, 0, 2, 0], at_end=0.25, profile=profile)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)):
        pytest.skip("there is no Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, timeout=PATIENCE_S * 1000)


@contextmanager
def report_in(browser, folder):
    """The open page. On leaving, it must have logged no error and asked for nothing but its own file."""
    # West of Greenwich, a day read in the wrong time zone becomes the day before.
    options = {"offline": True, "viewport": {"width": 1366, "height": 900}, "timezone_id": "America/Los_Angeles"}
    with browser.new_context(**options) as context:
        context.set_default_timeout(PATIENCE_S * 1000)
        page, complaints = context.new_page(), []
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url.startswith(("file:", "blob:")) or complaints.append(request.url))
        context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": SLOWDOWN})
        page.goto((folder / "report.html").as_uri())
        try:
            yield page
        finally:
            assert not complaints


def wait_until_drawn(page, key):
    page.wait_for_selector(f'body[data-drawn="{key}"]', state="attached")


def assert_shows(page, key, plan, farm):
    wait_until_drawn(page, key)
    bars = [
        [turbine, f"{farm.days(start)[0]}T00:00", (end - start + 1) * 7 * 86_400_000] for turbine, start, end in plan
    ]
    assert sorted(page.evaluate(GANTT)) == sorted(bars)


def click_point(page, solution):
    """Plotly takes a click for the point last hovered over, and may drop a hover: so move until its label is up."""
    deadline, wobble = time.monotonic() + PATIENCE_S, 0
    while not page.locator("#front .hovertext").get_by_text(f"Plan {solution}", exact=True).count():
        assert time.monotonic() < deadline, "the point never answered the mouse"
        x, y = page.evaluate(PLACE_OF_POINT, solution - 1)
        page.mouse.move(x + (wobble := 1 - wobble), y)
        page.wait_for_timeout(100)
    page.mouse.down()
    page.mouse.up()


def loneliest(result):
    """The solution farthest from its neighbours that no strategy marks."""
    points = scaled(result.points, result.points)
    distance = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(len(points))
    unmarked = set(range(1, len(points) + 1)) - set(result.highlights().values())
    return max(sorted(unmarked), key=lambda solution: distance[solution - 1].min())


def test_a_planner_chooses_a_plan_and_downloads_it(browser, tmp_path):
    manifest, folder = awkward_manifest(tmp_path), tmp_path / "result"
    problem = windpm.load(manifest).problem
    problem = problem.replace(constraints=[*problem.constraints, Cranes()])
    own = [(NAMES[0], 1, 3), (NAMES[0], 3, 4), (NAMES[1], 3, 3), (NAMES[3], 3, 4)]
    result = solved(problem, baseline=own, out=folder)
    farm, opening, clicked = result.farm, result.compromise(), loneliest(result)

    def assert_cranes_are_loaded_by(plan):
        expected = problem.limits[-1].load(Footprint.of_plan(farm, plan)).sum(axis=0)
        np.testing.assert_allclose(page.locator("#limit-1 .chart").evaluate(LOAD), expected)

    with report_in(browser, folder) as page:
        assert_shows(page, opening, result.plan(opening), farm)
        legend = page.locator("#gantt .legendtext").all_text_contents()
        assert {"Closed (weather)", "Too late (deadline)", "In order (priority)"} <= set(legend)
        assert page.locator("#limit-1 h3").text_content() == "lifts <b> <i>cranes</i>"

        click_point(page, clicked)
        assert_shows(page, clicked, result.plan(clicked), farm)
        assert_cranes_are_loaded_by(result.plan(clicked))
        assert sorted(page.locator("#outages tbody th").all_text_contents()) == sorted(NAMES)
        assert page.locator("#parts-0 th").all_text_contents() == ["equipment", "monitoring", "Total"]
        assert sum(page.locator("#breakdown-0").evaluate(LOAD)) == pytest.approx(result.values(clicked)["cost"])
        running = 22 - farm.per_turbine("power_mw") @ down_in(result, clicked)
        np.testing.assert_allclose(page.locator("#reserve").evaluate(LOAD), running)

        with page.expect_download() as download:
            page.press("#download", "Enter")
        download.value.save_as(tmp_path / "downloaded.csv")
        assert cli("check", manifest, "--plan", tmp_path / "downloaded.csv").exit_code == 0
        windpm.pick(folder, solution=clicked, out=tmp_path / "picked.csv")
        assert (tmp_path / "downloaded.csv").read_bytes() == (tmp_path / "picked.csv").read_bytes()

        # The slider follows the chart, where the dearer plan on the right has the lower number.
        page.press("#slider", "ArrowRight")
        assert_shows(page, clicked - 1, result.plan(clicked - 1), farm)

        page.press("#strategies [data-plan=baseline]", "Enter")
        assert_shows(page, "baseline", own, farm)
        assert_cranes_are_loaded_by(own)
        assert page.locator("#limit-0 p").text_content() == "Over the ceiling in 1 period"

        page.emulate_media(media="print")
        page.wait_for_selector('.printing #gantt svg[width="680"]', state="attached")


def down_in(result, solution):
    """By turbine and period, whether it is down."""
    return np.array([[start <= period <= end for period in range(1, 9)] for _, start, end in result.plan(solution)])


def test_three_objectives_on_an_undated_farm(browser, tmp_path):
    period = {"cost": [5, 4, 2, 1], "demand_mw": [0, 1, 3, 4]}
    farm = small_farm(3, 4, turbine={"power_mw": [1, 2, 3], "planned_start": [4, 1, 2]}, period=period)
    groups = [{"turbines": ["A", "B"]}] * 13
    problem = small_problem(farm, ["reliability", "cost", "changes"], [named("exclusion", groups=groups)])
    result = solved(problem, out=tmp_path)
    steady = result.highlights()["fewest changes"]
    assert steady != result.compromise()

    with report_in(browser, tmp_path) as page:
        wait_until_drawn(page, result.compromise())
        page.select_option("#up", "2")
        # By keyboard, since a redraw may move a button from under the mouse.
        page.press("#more-limits summary", "Enter")
        page.get_by_role("button", name="Fewest changes").press("Enter")
        wait_until_drawn(page, steady)
        assert page.evaluate("document.getElementById('front').data[0].y") == result.front[:, 2].tolist()
        assert sorted(page.evaluate(GANTT)) == [["A", 3.5, 1], ["B", 0.5, 1], ["C", 1.5, 1]]
        assert page.locator("#limit-12 .chart").evaluate(LOAD) == [1, 0, 0, 1]


def test_one_objective_shows_the_plan_alone_with_its_bound_and_replays(browser, tmp_path):
    result = solved(small_problem(small_farm(2, 3, period={"cost": [3, 1, 2]})))
    years = tuple(ReplayedYear(year=y, energy_mwh=y, revenue=None, finish=None, unfinished=1) for y in (2001, 2002))
    unfinished = {"finish_p50": None, "finish_p90": None, "unfinished_chance": 1.0}
    replay = Replay(by_year=years, energy_mwh=Spread(2001.5, 2001, 2002), revenue=None, **unfinished)
    bound = Bound("a test", ((1.95,),), (0.025,), "cost")
    windpm.save(attrs.evolve(result, bound=bound, replays={"best": replay, "back to back": replay}), tmp_path)

    with report_in(browser, tmp_path) as page:
        wait_until_drawn(page, 1)
        assert not page.locator("#front, #slider, #reserve").count()
        assert sorted(page.evaluate(GANTT)) == [["A", 1.5, 1], ["B", 1.5, 1]]
        assert "No plan can beat it in cost by more than 2.5%." in page.text_content("#plan-remarks")
        assert page.locator("#replay-chart .legendtext").all_text_contents() == ["The plan", "Back to back"]


def test_without_a_plan_the_nearest_one_is_drawn(browser, tmp_path):
    problem = windpm.load(awkward_manifest(tmp_path)).problem
    result, plan = solved(problem), [(NAMES[0], 2, 3), (NAMES[1], 2, 2), (NAMES[2], 5, 5), (NAMES[3], 2, 3)]
    diagnosis = Diagnosis(proven=False, nearest=check_plan(problem, plan))
    empty = {"front": result.front[:0], "starts": result.starts[:0]}
    # A correction at the start, as that of the lost revenue, is shared among the periods of the outage.
    loss = StartValue(while_active=[np.arange(8)], at_start=[-1.5, 0, -1, -1.5], plugin="cost").fitted(result.farm)
    forms = (*(form for form in result.forms if not isinstance(form, StartValue)), loss)
    windpm.save(
        attrs.evolve(result, status="none-found", diagnosis=diagnosis, forms=forms, **empty), tmp_path / "result"
    )

    with report_in(browser, tmp_path / "result") as page:
        assert_shows(page, "nearest", plan, result.farm)
        assert page.locator("#limit-0 p").text_content() == "Over the ceiling in 1 period"
        assert page.locator("#breakdown-0").evaluate(LOAD) == pytest.approx([0, 2, 2, 0, 3, 0, 0, 0])
        assert "period 2 needs 3 turbines down, 2 available: </script><b>, =1+1" in page.text_content("#nearest")


def test_jobs_share_stops_and_the_sums_are_pythons(browser, tmp_path):
    problem, worked = bundled_problem(), Outage(REPAIR, 1, 1)
    own = [(SERVICES[0], 1, 2), (SERVICES[1], 4, 4), (SERVICES[2], 2, 2), (REPAIR, 4, 6), (SWITCHGEAR, 4, 4)]
    result = attrs.evolve(solved(problem, baseline=own), worked=(worked,))
    windpm.save(result, tmp_path / "result")
    farm, opening = result.farm, result.compromise()
    bounded = [form for kind in (Total, Limit) for form in result.forms if isinstance(form, kind)]

    def assert_sums_are_those_of(scheduled, values):
        footprint = Footprint.of_plan(farm, scheduled).together()
        drawn = page.locator(".limit .chart").evaluate_all(f"(charts) => charts.map({LOAD})")
        for form, load in zip(bounded, drawn, strict=True):
            expected = form.load(footprint)[0]
            np.testing.assert_allclose(load, expected.cumsum() if isinstance(form, Total) else expected)
        for number, value in enumerate(values.values()):
            assert sum(page.locator(f"#breakdown-{number}").evaluate(LOAD)) == pytest.approx(value)
        # The worked piece stopped its turbine, but the forms leave it out.
        lost = Limit("MW", 0, while_any=[8, 5, 3]).fitted(farm).load(footprint)[0] + [5, 0, 0, 0, 0, 0]
        np.testing.assert_allclose(page.locator("#reserve").evaluate(LOAD), 16 - lost)
        assert page.text_content("#plan-saving") == saving(stops_of(farm, [worked, *scheduled]))

    with report_in(browser, tmp_path / "result") as page:
        wait_until_drawn(page, opening)
        assert_sums_are_those_of(set(result.plan(opening)) - {worked}, result.values(opening))
        legend = set(page.locator("#gantt .legendtext").all_text_contents())
        assert {"service", REPAIR, SWITCHGEAR, "In order (charter), 1 to 3 periods between"} <= legend
        assert f"{REPAIR} (done part)" in page.locator("#outages tbody th").all_text_contents()
        with page.expect_download() as download:
            page.press("#download", "Enter")
        windpm.pick(result, solution=opening, out=tmp_path / "picked.csv")
        assert download.value.path().read_bytes() == (tmp_path / "picked.csv").read_bytes()

        page.press("#strategies [data-plan=baseline]", "Enter")
        wait_until_drawn(page, "baseline")
        assert_sums_are_those_of(own, result.baseline.values)
        # The rows are B, A and C. Each bar has its row, and the number of lanes in its stop.
        assert sorted(page.locator("#gantt").evaluate(BARS)) == [
            [SWITCHGEAR, 0, 3],
            [SWITCHGEAR, 2, 1],
            ["Done before a pause", 0, 1],
            ["Part of a breach", 0, 3],
            ["Part of a breach", 1, 1],
            ["Part of a breach", 2, 1],
            ["Shared stop", 0, 1],
            ["service", 0, 3],
        ]
        summaries = page.locator(".limit p").all_text_contents()
        assert summaries[1] == "In the whole plan: 3 of 3, with a floor of 2"
        assert summaries[-1] == "Under the floor in 1 period"


def test_a_sites_page_has_its_figures_on_the_first_screen_and_dates_throughout(browser, tmp_path):
    result = site_result()
    front = {
        "objectives": (*result.objectives, Measure("cost", maximise=False)),
        "front": np.array([[1.0, 9], [2, 5], [4, 4.5], [9, 4]]),
        "starts": result.starts + np.array([[9], [0], [5], [20]]),
        "notes": tuple(f"note {number}" for number in range(30)),
        "undated": ("service-A1",),
    }
    late = AllowedStarts("late", at_end=np.arange(120) < [[120], [120], [80], [80], [80], [120]], plugin="deadline")
    forms = (late.fitted(result.farm), Limit("teams", 9, while_active=1, plugin="resources").fitted(result.farm))
    result = attrs.evolve(result, forms=forms, **front)
    others = dict.fromkeys(result.highlights(), replay_of([7000] * 5))
    result = attrs.evolve(result, replays=others | result.replays | {"compromise": result.replays["best"]})
    windpm.save(result, tmp_path)

    with report_in(browser, tmp_path) as page:
        wait_until_drawn(page, 2)
        assert page.title() == "North <i>Bank: maintenance plans"
        assert page.locator("#summary").evaluate("(card) => card.getBoundingClientRect().bottom") < 800
        assert page.locator(".tiles .figure:visible").first.text_content() == "1,200 MWh"
        # The chart begins on 9 June and has 18 days, of which service-B1 takes five from the second.
        track, bar = (
            page.locator(each).first.bounding_box() for each in (".crew:visible", '[title^="service-B1"]:visible')
        )
        assert np.divide([bar["x"] - track["x"], bar["width"]], track["width"] / 18) == pytest.approx([1, 5], abs=0.01)
        assert page.evaluate("document.getElementById('gantt').layout.xaxis.range") == [
            "2027-06-09T00:00",
            "2027-06-27T00:00",
        ]
        assert {"<b>lift", "P90 finish 25 June"} <= set(page.locator("#gantt .legendtext").all_text_contents())
        tips = page.locator(".chart").evaluate_all("(charts) => charts.flatMap((c) => c.data.map((t) => t.hovertext))")
        assert "Too late (deadline): 20 Jul 2027 to 28 Aug 2027" in str(tips)
        assert "service-A1" not in str(tips)
        assert not re.search(r"[Pp]eriod", str(tips) + page.inner_text("body"))

        page.fill("#number", "3")
        wait_until_drawn(page, 3)
        assert "has not been simulated" in page.inner_text("#summary")
        assert not page.locator(".tiles:visible, .timeline:visible").count()

        page.press(".tabs [data-plan='4']", "Enter")
        assert page.locator(".tiles .figure:visible").first.text_content() == "7,000 MWh"


def test_a_sites_page_reads_on_a_phone_and_on_paper_without_scripts(browser, tmp_path):
    windpm.save(site_result(), tmp_path)
    with browser.new_context(java_script_enabled=False, viewport={"width": 375, "height": 700}) as context:
        page = context.new_page()
        page.goto((tmp_path / "report.html").as_uri(), timeout=PATIENCE_S * 1000)
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        assert page.locator(".tiles > div:visible, .bar:visible").count() == 5 + 6
        assert not page.locator(".signature:visible, .chart:visible").count()
        page.emulate_media(media="print")
        assert page.locator(".signature").is_visible()
