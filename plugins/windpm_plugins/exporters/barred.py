"""Where the rules on starts bar a turbine, as stretches that a Gantt chart can shade."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import AllowedStarts, Result
from windpm_core.arrays import Bools, Ints

_COLOURS = {"while_active": "#7d8b97", "at_start": "#d9b44a", "at_end": "#d9695f"}


@attrs.frozen(eq=False)
class Barred:
    """Periods count from 0, and a stretch ends before its `stop`."""

    label: str
    colour: str
    shared: Ints
    """Rows of first and stop, for all turbines."""
    own: Ints
    """Rows of turbine, first and stop."""
    due: Ints
    """Rows of turbine and the period before which its outage must have ended."""


def barred(result: Result) -> Iterator[Barred]:
    for form in (form for form in result.forms if isinstance(form, AllowedStarts)):
        for timing, colour in _COLOURS.items():
            if (allowed := getattr(form, timing)) is None or allowed.all():
                continue
            mask = allowed == 0
            everyone, runs = mask.all(axis=0), _runs(mask)
            leading, trailing = runs[:, 1] == 0, runs[:, 2] == result.farm.periods
            label = {
                "while_active": "Closed",
                "at_start": "Too early" if leading.all() else "No start",
                "at_end": "Too late" if trailing.all() else "No finish",
            }[timing]
            due = runs[trailing & (timing == "at_end"), :2]
            yield Barred(f"{label} ({form.plugin})", colour, _runs(everyone[None])[:, 1:], _runs(mask & ~everyone), due)


def _runs(mask: Bools) -> Ints:
    rows, edges = np.nonzero(np.diff(mask, prepend=False, append=False))
    return np.column_stack([rows[::2], edges[::2], edges[1::2]])
