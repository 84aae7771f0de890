"""A site's past weather, day by day."""

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints


@attrs.frozen(eq=False, kw_only=True, repr=False)
class History:
    """Past years laid over the days of the horizon. Days count from 0, at the first day of the first period.

    Attributes:
        years: The years that the weather record covers well enough to replay.
        planned_years: The years that the farm's power and durations were derived from.
        workable: Shape (years, days): True where a team can work its whole shift.
        energy_mwh: Shape (power curves, years, days): what a turbine would generate, before losses.
        curve: Shape (turbines,): which power curve each has.
        efficiency: Shape (turbines,): the share of the curve's energy that is left after losses.
        work_days: Shape (jobs,): the workable days that each job takes.
        fixed: Shape (jobs,): True for a job whose `work_days` are calendar days, whatever the weather.
        teams: Shape (days,): the teams available.
        price: Shape (days,), per MWh.
        summary: Sentences on what was read and derived, for `windpm check`.
    """

    years: tuple[int, ...]
    planned_years: tuple[int, ...]
    workable: Bools
    energy_mwh: Floats
    curve: Ints
    efficiency: Floats
    work_days: Ints
    fixed: Bools = attrs.field(
        default=attrs.Factory(lambda self: np.zeros(len(self.work_days), dtype=bool), takes_self=True)
    )
    teams: Ints
    price: Floats | None = None
    summary: tuple[str, ...] = ()
