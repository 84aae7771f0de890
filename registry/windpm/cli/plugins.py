"""The command `windpm plugins`."""

import json
import sys
import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json

if TYPE_CHECKING:
    from windpm.catalogue import PluginInfo


def command(
    name: Annotated[str | None, typer.Argument(help="Show this plugin in full.", show_default=False)] = None,
    as_json: options.Json = False,
) -> None:
    """List the installed plugins, or show one's parameters and data."""
    with clear_errors(as_json):
        import attrs

        from windpm.discovery import installed

        found, broken = windpm.plugins(name), installed().broken
        if as_json:
            print_json({"plugins": [attrs.asdict(each) for each in found], "broken": [attrs.asdict(b) for b in broken]})
        elif name:
            _print_one(found[0])
        else:
            _print_all(found)
            for each in broken:
                print(f"warning: {each}", file=sys.stderr)


def _print_all(found: "list[PluginInfo]") -> None:
    width = max((len(plugin.name) for plugin in found), default=0)
    for kind in dict.fromkeys(plugin.kind for plugin in found):
        print(f"{kind}s")
        for plugin in (plugin for plugin in found if plugin.kind == kind):
            package = "" if plugin.package == "windpm" else f" [{plugin.package}]"
            jobs = "" if plugin.takes_jobs else " (takes no jobs table)"
            print(f"  {plugin.name.ljust(width)}  {plugin.summary}{jobs}{package}")


def _print_one(plugin: "PluginInfo") -> None:
    from windpm_core.columns import EXPECTED

    print(f"{plugin.name}: {plugin.kind} from {plugin.package} {plugin.version}")
    if not plugin.takes_jobs:
        print("It was written for one job per turbine, so a farm with a jobs table refuses it.")
    print(f"\n{plugin.prose}")
    if plugin.parameters:
        print("\nparameters")
    for each in plugin.parameters:
        default = "optional" if each.default is None else f"default {json.dumps(each.default)}"
        print(f"  {each.name} ({each.type}; {'required' if each.required else default})")
        for line in textwrap.wrap(each.about, 100, break_long_words=False, break_on_hyphens=False):
            print(f"      {line}")
    if plugin.needs:
        print("\ndata")
    for column in plugin.needs:
        per = "turbine and period" if column.per == "both" else column.per
        about = f": {column.about}" if column.about else ""
        about += f"; also called {', '.join(column.aliases)}" if column.aliases else ""
        print(f"  {column.name} (per {per}; {EXPECTED[column.kind]}{'; optional' if column.optional else ''}){about}")
