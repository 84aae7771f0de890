"""Working to the season's plan."""

import attrs
import numpy as np

from windpm_core import Dispatcher, InputError, Queue, Season, hookimpl


@attrs.frozen
class FollowPlan(Dispatcher):
    """Begins each job on its planned start or as soon after as it can, in the order of the plan.

    A job without `restart` that has been delayed is not begun if its fleet may leave before it is finished.
    """

    name = "follow-plan"
    takes_jobs = True

    def policy(self, season: Season) -> Queue:
        if season.planned is None:
            raise InputError("it needs a plan; give one with --plan")
        first, day = season.planned[:, None], np.arange(season.campaign.days)
        order = np.lexsort((season.farm.work.turbine, season.due, first[:, 0]))
        return Queue(order, may_begin=(day == first) | ((day > first) & season.safe_to_begin))


@hookimpl
def windpm_register() -> list[type[FollowPlan]]:
    return [FollowPlan]
