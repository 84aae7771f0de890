"""A site's past weather, day by day."""

import attrs

from windpm_core.arrays import Bools, Floats, Ints


@attrs.frozen(eq=False, kw_only=True, repr=False)
class History:
    """Past years laid over the days of the horizon. Days count from 0, at the first day of the first period."""

    years: tuple[int, ...]
    """Those that the record covers well enough to replay."""
    planned_years: tuple[int, ...]
    """Those that the farm's power and durations were derived from."""
    workable: Bools
    """By year and day: a team can work its whole shift."""
    energy_mwh: Floats
    """By power curve, year and day: what a turbine would generate before losses."""
    curve: Ints
    """By turbine: which power curve it has."""
    efficiency: Floats
    """By turbine: the share of the curve's energy that is left after losses."""
    work_days: Ints
    """By turbine: the workable days that its job takes."""
    teams: Ints
    """By day."""
    price: Floats | None = None
    """By day, per MWh."""
    summary: tuple[str, ...] = ()
    """What was read and derived, a sentence each."""
