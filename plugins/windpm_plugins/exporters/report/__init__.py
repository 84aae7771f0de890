"""The `report` exporter: the front and all its plans in one HTML file that works offline."""

from pathlib import Path

import attrs

from windpm_core import Exporter, Result, hookimpl
from windpm_core.results import comparisons
from windpm_core.results.replays import CAMPAIGN

_HERE = Path(__file__).parent
_SCRIPTS = "plans stops timeline site front bars rules gantt loads limits details page"


@attrs.frozen
class Report(Exporter):
    """Writes report.html, an interactive page that works offline.

    It shows the front and, for each plan, its outages, reserve, costs and use of limited resources. If no plan was
    found, it explains why. A site's page begins with a summary for a manager, and shows the plan by crew too.
    """

    name = "report"
    takes_jobs = True

    def write(self, result: Result, path: Path) -> None:
        from windpm_core.pages import render_page
        from windpm_plugins.exporters.report import crew_chart, named_plans, payload, prose, summary

        is_site = result.farm.by_date
        named = named_plans.named_plans(result) if is_site else []
        seasons = {each.key: crew_chart.season(result.farm, each.plan, each.replay) for each in named}
        data = payload.payload(result, seasons)
        drawn = bool(len(result.front) or data["others"])
        page = render_page(
            _HERE / "templates" / "report.html",
            title=prose.title(result),
            data=data,
            styles=[_HERE / "report.css", *[_HERE / "site.css"] * is_site],
            scripts=[_HERE / "scripts" / f"{name}.js" for name in _SCRIPTS.split() if drawn],
            result=result,
            drawn=drawn,
            has_power=data["power"] is not None,
            has_demand=any(data["demand"] or ()),
            limits=data["limits"],
            breakdowns=data["breakdowns"],
            kinds=data["kinds"],
            worked=data["worked"],
            is_site=is_site,
            named=named,
            seasons=seasons,
            strategies=named_plans.strategies(result),
            replayed=named_plans.replayed(result),
            plain=result.replays.get(CAMPAIGN),
            comparisons=comparisons,
            prose=prose,
            summary=summary,
            crew_chart=crew_chart,
        )
        (path / "report.html").write_bytes(page.encode(errors="replace"))


@hookimpl
def windpm_register() -> list[type[Report]]:
    return [Report]
