"""A day's orders in words and rows, for the terminal and for the page."""

from datetime import date
from pathlib import Path

from windpm_core.operations.orders import Orders
from windpm_core.pages import render_page
from windpm_core.results.orders import Shift
from windpm_core.tables.drafts import replacing
from windpm_core.wording import counted, day_range, figure, listed

_HERE = Path(__file__).parent
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Briefing:
    """The texts that the command and the page share."""

    def __init__(self, orders: Orders) -> None:
        self.orders = orders
        self.title = f"Orders for {_WEEKDAYS[orders.date.weekday()]} {day_range(orders.date, orders.date)}"
        self.money = (orders.currency or "revenue") if orders.outlook[0].revenue is not None else ""

    def total(self) -> str:
        """Today's work and its loss."""
        if not (shifts := self.orders.shifts):
            return "No job is ordered today."
        loss = self.loss(sum(each.loss_mwh for each in shifts), sum(each.revenue or 0 for each in shifts))
        return f"{counted(len(shifts), 'job')} today, with an expected loss of {loss}."

    def loss(self, energy_mwh: float, revenue: float | None) -> str:
        """A loss, as in "12.5 MWh (750 USD)"."""
        money = f"{revenue or 0:,.0f} {self.orders.currency or 'in revenue'}"
        return f"{energy_mwh:,.1f} MWh" + (f" ({money})" if self.money else "")

    def why(self, shift: Shift) -> str:
        """The reason for a shift, and the remark on its loss."""
        return "; ".join(filter(None, [shift.reason, shift.remark]))

    def in_port(self) -> list[tuple[str, str]]:
        """The crews that stay in port, and why."""
        return [(listed(each.crews), each.reason) for each in self.orders.in_port]

    def outlook(self, *, narrow: bool = False) -> list[list[str]]:
        """The week as a table, with its header. A narrow one has no money."""
        header = ["day", "wind (m/s)", "waves (m)", "workable", "loss (MWh)", f"loss ({self.money})", "work chance"]
        rows = [
            [
                f"{_WEEKDAYS[day.date.weekday()][:3]} {day.date.day}",
                _shown(day.wind_ms, ".1f"),
                _shown(day.wave_m, ".1f"),
                f"{day.chance:.0%}",
                f"{day.loss_mwh:,.1f}",
                _shown(day.revenue, ",.0f"),
                _shown(day.work_chance, ".0%"),
            ]
            for day in self.orders.outlook
        ]
        return [row if self.money and not narrow else row[:5] + row[6:] for row in (header, *rows)]

    def legend(self) -> list[str]:
        """How to read the outlook."""
        limits = zip(self.orders.limits, ("m/s", "m"), strict=True)
        within = " and ".join(f"{figure(limit)} {unit}" for limit, unit in limits if limit is not None)
        lines = ["Wind and waves are the shift's highest. The loss is for one turbine and one shift."]
        lines += [f"Workable means within {within}, the limits of most of the work left."] * bool(
            within and self.orders.shifts_left
        )
        lines.append("The work chance is the chance that any crew works that day.")
        if any(day.wind_ms is None for day in self.orders.outlook):
            lines.append("Where the forecast has no value, later days rest on the site's past weather.")
        return lines

    def finish(self) -> str:
        """The work left, and when it may end."""
        if not (finish := self.orders.finish):
            return "All the work is done."
        left = f"{counted(self.orders.shifts_left, 'shift')} left."
        risk = f"The chance of not finishing is {max(finish.unfinished_chance, 0.01):.0%}."
        if not finish.unfinished_chance:
            risk = "No simulated season leaves work undone."
        if finish.p50 is None:
            return f"{left} {risk}"
        p90 = f"{self._when(finish.p90)} in a bad year (P90)" if finish.p90 else "not at all in a bad year (P90)"
        return f"{left} Expected finish: {self._when(finish.p50)} (P50), or {p90}. {risk}"

    def write_page(self, file: Path, farm_name: str) -> None:
        """Write one page without scripts, for a phone."""
        title = f"{farm_name}: {self.title}" if farm_name else self.title
        page = render_page(
            _HERE / "orders.html", title=title, styles=[_HERE / "orders.css"], briefing=self, farm_name=farm_name
        )
        with replacing(file) as draft:
            draft.write_text(page, encoding="utf-8")

    def _when(self, day: date) -> str:
        return day_range(day, day, self.orders.date.year)


def _shown(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)
