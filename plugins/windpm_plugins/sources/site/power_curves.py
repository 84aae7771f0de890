"""Power curves: the power that a turbine generates at each wind speed."""

import attrs
import numpy as np

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.tables import Table
from windpm_plugins.sources.site.files import POWER, SPEED, Reader, choose_column, column_unit, matching_columns
from windpm_plugins.sources.site.settings import Settings
from windpm_plugins.sources.site.weather import WIND

_LARGEST_MW = 100
_LATEST_CUT_OUT = 50


@attrs.frozen(eq=False)
class PowerCurve:
    """A piecewise linear power curve, which is 0 below its first point and above its last.

    Args:
        speeds: Wind speeds in m/s, in increasing order. The last is the cut-out speed.
        power_mw: The power at each speed, in MW.
    """

    speeds: Floats
    power_mw: Floats

    def at(self, wind: Floats) -> Floats:
        return np.interp(wind, self.speeds, self.power_mw, left=0, right=0)


def read_curve(site: Settings, reader: Reader, file: str) -> PowerCurve:
    """Read a power curve from a table of wind speeds and powers, and check that it is plausible."""
    table = reader.table(file, ["wind_speed", "speed", "power", site.columns.power], "power_curve")
    speed, power = _columns(site, table)
    power_unit = column_unit(table, power, "power", site.units.power, POWER)
    speeds = table.numbers(speed) * SPEED[column_unit(table, speed, "wind", None, SPEED, "m/s")][1]
    power_mw = table.numbers(power) * POWER[power_unit][1]
    table.refuse((speeds < 0) | (speeds > 100), speed, "a wind speed from 0 to 100 m/s")
    table.refuse(power_mw < 0, power, "a power of 0 or more")
    table.check()
    if not 0 < power_mw.max() <= _LARGEST_MW:
        raise InputError(
            f"{table.place}: read in {power_unit}, the curve peaks at {power_mw.max():g} MW; check its unit"
        )

    curve = _up_to_cut_out(table, speed, speeds, power_mw)
    cut_out = curve.speeds[-1]
    if not 15 <= cut_out <= _LATEST_CUT_OUT:
        reader.notes.append(f"{table.file.name}: the curve ends at {cut_out:g} m/s, so nothing is generated above that")
    reader.summary.append(f"{table.file.name}: {power_mw.max():g} MW rated, and nothing above {cut_out:g} m/s")
    return curve


def _columns(site: Settings, table: Table) -> tuple[int, int]:
    """Find the columns of the wind speed and of the power."""
    candidates = matching_columns(table, r"power|leistung|output|^p?[km]w$", r"coef|^cp|thrust|curve$")
    power = choose_column(table, "power", site.columns.power, candidates, "power")
    others = [column for column in range(len(table.headings)) if column != power]
    speed = others[0] if len(others) == 1 else next(iter(matching_columns(table, rf"{WIND}|^[uv](ms)?$")), None)
    if speed is None:
        raise InputError(f"{table.place}: has no column of wind speeds; call it wind_speed_ms")
    return speed, power


def _up_to_cut_out(table: Table, speed_column: int, speeds: Floats, power_mw: Floats) -> PowerCurve:
    """Sort the points by speed, and refuse a speed that has two different positive powers."""
    # Drop the zeros from the cut-out speed on. The power stops there at once, and must not be interpolated down to 0.
    cut_out = speeds[power_mw > 0].max()
    rows = np.flatnonzero((speeds < cut_out) | (power_mw > 0))
    rows = rows[np.lexsort((power_mw[rows], speeds[rows]))]
    for before, row in zip(rows.tolist(), rows[1:].tolist(), strict=False):
        if speeds[before] == speeds[row] and power_mw[before] not in (0, power_mw[row]):
            table.refuse(max(before, row), speed_column, "each wind speed once")
    table.check()
    return PowerCurve(speeds[rows], power_mw[rows])
