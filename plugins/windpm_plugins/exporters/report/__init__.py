"""The `report` exporter: the front and all its plans in one HTML file that works offline."""

from pathlib import Path

import attrs

from windpm_core import Exporter, Result, hookimpl

_HERE = Path(__file__).parent
_SCRIPTS = ("plans", "stops", "timeline", "front", "bars", "rules", "gantt", "loads", "limits", "details", "page")


@attrs.frozen
class Report(Exporter):
    """Writes report.html, an interactive page that works offline.

    It shows the front and, for each plan, its outages, reserve, costs and use of limited resources. If no plan was
    found, it explains why.
    """

    name = "report"
    takes_jobs = True

    def write(self, result: Result, path: Path) -> None:
        from windpm_core.pages import render_page
        from windpm_plugins.exporters.report import payload, prose

        data = payload.payload(result)
        drawn = bool(len(result.front) or data["others"])
        page = render_page(
            _HERE / "templates" / "report.html",
            title=prose.title(result),
            data=data,
            styles=[_HERE / "report.css"],
            scripts=[_HERE / "scripts" / f"{name}.js" for name in _SCRIPTS if drawn],
            result=result,
            drawn=drawn,
            has_power=data["power"] is not None,
            has_demand=any(data["demand"] or ()),
            limits=data["limits"],
            breakdowns=data["breakdowns"],
            prose=prose,
        )
        (path / "report.html").write_bytes(page.encode(errors="replace"))


@hookimpl
def windpm_register() -> list[type[Report]]:
    return [Report]
