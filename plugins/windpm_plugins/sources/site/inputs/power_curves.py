"""Power curves: the power that a turbine generates at each wind speed."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.tables import Table
from windpm_plugins.sources.site.inputs.wind import SPEED
from windpm_plugins.sources.site.parsing.data_files import UNIT_COLUMN, DataFile
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.parsing.units import POWER, UNCLEAR, WIND
from windpm_plugins.sources.site.settings import File, Settings

_POWER = r"power|leistung|vermogen|output|^p?[km]w$"
_NOT_POWER = rf"coef|^cp|thrust|curve$|{UNIT_COLUMN}"
_STANDBY_SHARE = 0.05
_SMALLEST_MW = 0.05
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


def read_curve(site: Settings, reader: Reader, name: str | File) -> PowerCurve:
    """Read a power curve from a table of wind speeds and powers, and check that it is plausible."""
    (file,) = reader.open(site, "power_curve", name, ["wind_speed", "speed", "power", site.columns.power])
    speed, power = _columns(file)
    power_unit, speed_unit = file.unit(power, POWER), file.unit(speed, WIND, "m/s")
    power_mw = file.measurements(power) * power_unit.factor
    if np.isnan(power_mw).all():
        raise InputError(*file.table.faults, f"{file.table.place}: has no powers; the column is there, but it is empty")
    # A table that several turbines share has speeds for which one of them gives no power.
    table, power_mw = file.table.only(~np.isnan(power_mw)), power_mw[~np.isnan(power_mw)]
    speeds, peak = table.numbers(speed) * speed_unit.factor, power_mw.max()
    table.refuse((speeds < 0) | (speeds > 100), speed, "a wind speed from 0 to 100 m/s")
    table.refuse(power_mw < -_STANDBY_SHARE * peak, power, "a power of 0 or more, or a small one drawn on standby")
    table.check()
    if not 0 < peak <= _LARGEST_MW:
        raise InputError(f"{table.place}: read in {power_unit.name}, the curve peaks at {peak:g} MW; check its unit")

    curve = _up_to_cut_out(table, speed, speeds, power_mw.clip(0))
    reader.notes += (f"{file.name}: {doubt}" for doubt in _doubts(curve))
    standby = "; the power drawn on standby counts as 0" if power_mw.min() < 0 else ""
    reader.summary.append(f"{file.name}: {peak:g} MW rated, and nothing above {curve.speeds[-1]:g} m/s{standby}")
    return curve


def _columns(file: DataFile) -> tuple[int, int]:
    """Find the columns of the wind speed and of the power. Of two without headings, the first is the speed."""
    columns = range(len(file.table.headings))
    speeds = file.matching(rf"{SPEED}|^[uv](ms)?$", UNIT_COLUMN)
    candidates = file.matching(_POWER, _NOT_POWER) or file.described(_POWER, _NOT_POWER)
    if not candidates and len(columns) == 2 and file.stated_unit(column := 0 if speeds == [1] else 1, POWER) != UNCLEAR:
        candidates = [column]
    power = file.choose("power", candidates, POWER.noun)
    others = [column for column in columns if column != power]
    return file.choose("wind", others if len(others) == 1 else speeds[:1], WIND.noun), power


def _doubts(curve: PowerCurve) -> Iterator[str]:
    """Yield what is unlike any offshore turbine in a curve."""
    peak, cut_out = curve.power_mw.max(), curve.speeds[-1]
    rated_speed = curve.speeds[np.argmax(curve.power_mw >= 0.95 * peak)]
    if not 15 <= cut_out <= _LATEST_CUT_OUT:
        yield f"the curve ends at {cut_out:g} m/s, so nothing is generated above that"
    if rated_speed > 19 and cut_out > 40:
        yield f"the curve reaches its rated power only at {rated_speed:g} m/s; check the unit of its wind speeds"
    if peak < _SMALLEST_MW:
        yield f"the curve peaks at {peak * 1000:g} kW, which is hard to believe; check the unit of its power"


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
