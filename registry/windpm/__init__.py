"""Maintenance schedules for offshore wind farms. docs/api.md lists what is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windpm.assembly import Setup, load
    from windpm.catalogue import plugins
    from windpm.choosing import NoSuchPlan
    from windpm.decisions import pick, report
    from windpm.dispatching import dispatch
    from windpm.examples import example, init
    from windpm.plain_tables import write_tables
    from windpm.replaying import replay
    from windpm.saving import open_result, save
    from windpm.scaffold import new_plugin
    from windpm.solving import check, plugin, replan, solve
    from windpm.studies import study
    from windpm_core import Farm, InputError, Outage, PluginError, Problem, Result, WindpmError

# Names load on first use, so that `windpm --help` imports no NumPy.
_HOMES = {
    "windpm.assembly": ("Setup", "load"),
    "windpm.catalogue": ("plugins",),
    "windpm.choosing": ("NoSuchPlan",),
    "windpm.decisions": ("pick", "report"),
    "windpm.dispatching": ("dispatch",),
    "windpm.examples": ("example", "init"),
    "windpm.plain_tables": ("write_tables",),
    "windpm.replaying": ("replay",),
    "windpm.saving": ("open_result", "save"),
    "windpm.scaffold": ("new_plugin",),
    "windpm.solving": ("check", "plugin", "replan", "solve"),
    "windpm.studies": ("study",),
    "windpm_core": ("Farm", "InputError", "Outage", "PluginError", "Problem", "Result", "WindpmError"),
}

__all__ = [
    "Farm",
    "InputError",
    "NoSuchPlan",
    "Outage",
    "PluginError",
    "Problem",
    "Result",
    "Setup",
    "WindpmError",
    "check",
    "dispatch",
    "example",
    "init",
    "load",
    "new_plugin",
    "open_result",
    "pick",
    "plugin",
    "plugins",
    "replan",
    "replay",
    "report",
    "save",
    "solve",
    "study",
    "write_tables",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'windpm' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
