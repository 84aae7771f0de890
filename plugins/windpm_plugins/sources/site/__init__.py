"""A real site: its weather, layout, power curve and prices."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from windpm_core import Column, Farm, Source, hookimpl
from windpm_plugins.sources.site.settings import Settings


@attrs.frozen(kw_only=True)
class Site(Settings, Source):
    """A farm derived from hourly wind and waves, a layout, a power curve and prices.

    A day is workable when every hour of the `shift` keeps `max_wave_m` and `max_wind_ms`. Power, workable days and the
    length of a job are averaged over `weather_years`, and plans are replayed through the other years.
    """

    name = "site"

    def load(self, folder: Path, needs: Sequence[Column]) -> Farm:
        from windpm_plugins.sources.site.building import build

        return build(self, folder, needs)


@hookimpl
def windpm_register() -> list[type[Site]]:
    return [Site]
