"""A real site: its weather, layout, power curve and prices."""

from windpm_core import hookimpl
from windpm_plugins.sources.site.settings import Site


@hookimpl
def windpm_register() -> list[type[Site]]:
    return [Site]
