"""Naming what the user stated and nothing uses."""

from collections.abc import Collection, Iterator

from windpm.discovery import Registry
from windpm_core import Column, Farm, Problem
from windpm_core.columns import DURATION
from windpm_core.interfaces import Plugin
from windpm_core.model.jobs import KEYS
from windpm_core.model.quantities import OF_TURBINES, every_job_gives, places, table_name, tables_of
from windpm_core.tables.headings import heading, normalised
from windpm_core.wording import listed, nearest

# These say what a row is, and ask nothing of the plan. A warning about them would teach users to ignore warnings.
_DESCRIPTIVE = {
    *("id", "name", "label", "serial", "serialnumber", "type", "kind", "model", "description"),
    *("comment", "comments", "note", "notes", "remark", "remarks"),
    *("x", "y", "easting", "northing", "latitude", "lat", "longitude", "lon", "long", "lng"),
    *("string", "row", "substation", "substationid"),
    *("year", "month", "week", "weekday"),
}
# A site reads these columns from its jobs table.
_OF_SITE_JOBS = ("hours", "uses", "restart", "max_wave_m", "max_wind_ms", "start")
_Declared = list[tuple[type[Plugin], Column]]


def unused_notes(problem: Problem, registry: Registry, source_keys: Collection[str] = ()) -> Iterator[str]:
    """Yield a warning for all that the user stated and the problem does not use, with its likely cause.

    Args:
        problem: The problem, which has recorded what its plugins read.
        registry: The known plugins. One that is not in the problem may be what the data is meant for.
        source_keys: The keys that the farm's source takes.
    """
    farm = problem.given_farm
    declared = [
        (entry.plugin, column)
        for entry in registry.entries
        if isinstance(entry.plugin.needs, tuple | list)
        for column in entry.plugin.needs
    ]
    names_by_cause: dict[tuple[str, str], list[str]] = {}
    for place, name in unused(problem):
        cause = _of_turbines(place, name) or _overridden(problem, place, name)
        cause = cause or _unlisted(problem, declared, place, name) or _shadowed(farm, place, name)
        if name in farm.from_keys:
            names_by_cause.setdefault(("[farm]", cause), []).append(farm.from_keys[name])
        elif cause or not is_descriptive(name):
            cause = cause or _misplaced(farm, place, name, source_keys) or _misspelt(problem, declared, place, name)
            names_by_cause.setdefault((table_name(farm, place), cause), []).append(name)
    for (where, cause), names in names_by_cause.items():
        quoted = listed([f"'{name}'" for name in names], most=40)
        said = f"{quoted} {'has' if len(names) == 1 else 'have'} no effect"
        yield f"{where}: {said if cause.startswith(',') else f'nothing reads {quoted}'}{cause}"
    yield from _constants_read_twice(problem)
    without_work = (turbine for turbine, jobs in zip(farm.turbines, farm.stops.sizes, strict=True) if not jobs)
    if idle := [turbine for turbine in without_work if turbine not in farm.derived]:
        yield f"{table_name(farm, 'job')}: no job stops {listed(idle)}, so the plan has no work there"
    if problem.attitude and (problem.farm.exponents != 1).any() and not _reads_exponents(problem):
        yield f"the attitude {problem.attitude.name} has no effect, since no objective reads its exponents"


def unused(problem: Problem) -> list[tuple[str, str]]:
    """The place and the name of each of the user's quantities that neither a plugin nor the source has read."""
    farm = problem.given_farm
    return [
        (place, name)
        for place, name in unread(problem)
        if farm.derived.isdisjoint((name, f"{place}:{name}", farm.from_keys.get(name)))
    ]


def unread(problem: Problem) -> list[tuple[str, str]]:
    """The place and the name of each quantity that no plugin has read."""
    farm, read = problem.given_farm, {(each.place, each.name) for each in problem.readings}
    read |= {("turbine", name) for name in farm.work.selectors}
    for plugin in _plugins(problem):
        for column in (each for each in (DURATION, *plugin.needs) if _may_read_later(plugin) or not each.optional):
            by_job = column.per != "period" and column.name not in OF_TURBINES
            if by_job:
                read.add(("job", column.name))
            if _may_read_later(plugin) or not (by_job and every_job_gives(farm, column.name)):
                read |= {(place, column.name) for place in places(farm, column.name, column.per)}
    return [(place, name) for place, table in tables_of(farm).items() for name in table if (place, name) not in read]


def is_descriptive(name: str) -> bool:
    """Whether a column only describes its rows, as a name, a position or a remark does."""
    return normalised(heading(name).stem) in _DESCRIPTIVE


def _plugins(problem: Problem) -> list[Plugin]:
    return [*problem.objectives, *problem.constraints, *filter(None, [problem.attitude])]


def _may_read_later(plugin: Plugin) -> bool:
    """A built-in reads its data while it states its forms. Another plugin may do so unrecorded, as a black box does."""
    return not type(plugin).__module__.startswith("windpm_plugins.")


def _reads_exponents(problem: Problem) -> bool:
    return any(map(_may_read_later, (*problem.objectives, *problem.constraints))) or any(
        each.place == "exponents" for each in problem.readings
    )


def _spellings(column: Column) -> tuple[str, ...]:
    return column.name, *column.aliases


def _is_called(column: Column, name: str) -> bool:
    return any(heading(name).closeness(spelling) for spelling in _spellings(column))


def _may_stand_in(column: Column, place: str) -> bool:
    return column.per in ("turbine" if place == "job" else place, "both") or place == "constant"


def _of_turbines(place: str, name: str) -> str:
    if place == "job" and any(heading(name).closeness(each) for each in OF_TURBINES):
        return ", since that belongs to a turbine and not to a job; give it for the turbines"
    return ""


def _overridden(problem: Problem, place: str, name: str) -> str:
    farm = problem.given_farm
    needs = [DURATION, *(column for plugin in _plugins(problem) for column in plugin.needs)]
    by_job = [each for each in needs if each.name == name and each.per != "period" and _may_stand_in(each, place)]
    is_inherited = place != "job" and (by_job or place in ("turbine", "matrix"))
    if is_inherited and every_job_gives(farm, name) and ("job", name) not in unread(problem):
        return f", since {table_name(farm, 'job')} gives that for every job"
    return ""


def _shadowed(farm: Farm, place: str, name: str) -> str:
    tables = [each for each in places(farm, name, "both") if each != "constant"]
    if place == "constant" and tables:
        return f", since {table_name(farm, tables[0])} has a column of that name"
    return ""


def _unlisted(problem: Problem, declared: _Declared, place: str, name: str) -> str:
    """Name the plugins that would read the quantity, if the problem had them."""
    in_use = {plugin.name for plugin in _plugins(problem)}
    readers = [plugin for plugin, column in declared if _may_stand_in(column, place) and _is_called(column, name)]
    for kind in ("constraint", "objective"):
        if names := dict.fromkeys(each.name for each in readers if each.kind == kind and each.name not in in_use):
            return f", since the {kind} {' or '.join(names)} is not in the manifest"
    return ""


def _misplaced(farm: Farm, place: str, name: str, source_keys: Collection[str]) -> str:
    if "job_types" in source_keys and farm.job_table:
        if place != "job" and any(map(heading(name).closeness, _OF_SITE_JOBS)):
            return f"; it is read only from {table_name(farm, 'job')}"
        if place == "job" and (match := nearest(name, _OF_SITE_JOBS, cutoff=0.75)):
            return f"; is it meant to be '{match}'?"
    if any(heading(name).closeness(key) for key in source_keys):
        return "; that can be set only for the whole farm, as a key of [farm]"
    return ""


def _misspelt(problem: Problem, declared: _Declared, place: str, name: str) -> str:
    """Suggest the nearest known name, or the table in which this one is read."""
    known = [DURATION, *(column for plugin in _plugins(problem) for column in plugin.needs)]
    known += [column for _, column in declared]
    here = {spelling: each.name for each in known if _may_stand_in(each, place) for spelling in _spellings(each)}
    here |= {key: key for key in KEYS if place == "job"}
    if any(heading(name).closeness(spelling) for spelling in here):
        meant = next(here[spelling] for spelling in here if heading(name).closeness(spelling))
        return "" if meant == name else f"; it is another name for '{meant}'"
    if place == "job" and normalised(name) in ("before", "predecessor", "predecessors", "dependson"):
        return "; to order jobs, name the earlier one in the later one's 'after'"
    if elsewhere := [each for each in known if _is_called(each, name)]:
        return f"; it is read only from the {elsewhere[0].per}s table"
    match = nearest(name, here, cutoff=0.75) or nearest(name, (key for key in here if name in key.split("_")), 0)
    return f"; is it meant to be '{here[match]}'?" if match else ""


def _constants_read_twice(problem: Problem) -> Iterator[str]:
    """A name such as `vessels` is each job's need in the turbines table, and the whole fleet in the periods table."""
    for name in problem.farm.constants:
        if {("constant", name, "turbine"), ("constant", name, "period")} <= problem.readings:
            yield (
                f"the constant '{name}' is read both as each job's need and as the number available in each period; "
                "if these differ, give one of them as a column"
            )
