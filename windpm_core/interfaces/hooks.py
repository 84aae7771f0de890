"""The one hook, through which a module with an entry point in the group `windpm` offers its plugins."""

from collections.abc import Iterable

import pluggy

from windpm_core.model.plugin import Plugin

hookspec = pluggy.HookspecMarker("windpm")
hookimpl = pluggy.HookimplMarker("windpm")


@hookspec
def windpm_register() -> Iterable[type[Plugin]]:
    """Return the module's plugin classes."""
    return ()
