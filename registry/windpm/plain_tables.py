"""Writing a problem out as ordinary tables, whatever source its farm came from."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import tomli_w

from windpm.assembly import PathLike, Setup
from windpm.parameters import described
from windpm.solving.provenance import resolved_manifest
from windpm.unused import unread, unused
from windpm_core import AllowedStarts, Farm, InputError, Limit
from windpm_core.columns import CAN_START, MAX_JOBS
from windpm_core.model.campaign import Campaign
from windpm_core.model.own_rules import RESOURCES, own_rules
from windpm_core.tables import write_farm
from windpm_core.wording import listed

_DATES = ("release", "deadline")


def write_tables(setup: Setup, folder: PathLike) -> Path:
    """Write a setup's farm as CSV tables, with a manifest that states the same problem on them.

    Use it to see or edit the data that a source such as `site` has computed. Tables cannot hold all of a campaign,
    so comments at the top of the manifest name what is left out.

    Args:
        setup: What `windpm.load` returned.
        folder: A new or empty folder.

    Returns:
        The path of the new manifest.

    Raises:
        InputError: `folder` exists and is not an empty folder.
    """
    folder = Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: already exists and is not an empty folder; nothing was overwritten")
    folder.mkdir(parents=True, exist_ok=True)
    farm = setup.problem.given_farm
    # What the source computed is written for the user to look at, whether or not a plugin reads it.
    ignore = sorted({name for _, name in unread(setup.problem)} - {name for _, name in unused(setup.problem)})
    ignore += [
        name for name, jobs in zip(farm.turbines, farm.stops.sizes, strict=True) if not jobs and name in farm.derived
    ]
    manifest = resolved_manifest(setup)
    if campaign := _campaign(farm):
        farm = _with_campaign(farm, campaign)
        stated = {table["use"] for table in manifest["constraint"]}
        dated = [name for name in _DATES if farm.has(name, "turbine")]
        manifest["constraint"] += [{"use": name} for name in dated if name not in stated]
        ignore = [name for name in ignore if name not in dated]
    manifest["farm"] = write_farm(farm, folder) | {"ignore": ignore or None}
    if setup.problem.attitude:
        manifest["attitude"] = described(setup.problem.attitude)
    path = folder / "windpm.toml"
    remarks = "".join(f"# {' '.join(note.split())}\n" for note in left_out(setup))
    path.write_text(remarks + tomli_w.dumps(_without_none(manifest)), encoding="utf-8")
    return path


def left_out(setup: Setup) -> Iterator[str]:
    """Yield a sentence on each part of a campaign that the written tables do not hold."""
    farm = setup.problem.given_farm
    if not (campaign := _campaign(farm)):
        return
    fleet = [each for each, uses in zip(campaign.resources, campaign.uses.T, strict=True) if uses.any()]
    limits = zip([each for each in fleet if each.is_stated], _limits(farm, RESOURCES), strict=True)
    if lost := [each.name for each, limit in limits if not _counts_every_job(limit, campaign)]:
        yield f"the written tables keep the dates of {listed(lost)}, but not the counts, so a plan may overbook them"
    if campaign.restart.any():
        yield "the written tables count a restarted turbine as down for its whole job, except in expected_loss"
    if campaign.restart.any() or any(each.is_stated for each in fleet) or farm.has("deadline", "turbine"):
        yield "the written tables have no shifts and no weather, so a plan on them is not corrected to meet on_time"


def _campaign(farm: Farm) -> Campaign | None:
    return farm.history.campaign if farm.history and farm.job_table else None


def _limits(farm: Farm, *plugins: str) -> list[Limit]:
    return [form for form in own_rules(farm, _DATES) if isinstance(form, Limit) and form.plugin in plugins]


def _counts_every_job(limit: Limit, campaign: Campaign) -> bool:
    """Whether `max_jobs` can state a limit. It can allow for appointments, since their periods are known."""
    return limit.while_active is not None and bool((limit.while_active[campaign.appointment < 0] == 1).all())


def _with_campaign(farm: Farm, campaign: Campaign) -> Farm:
    """State appointments and the fleet's dates as `can_start` by job, and the places that all share as `max_jobs`."""
    assert farm.job_table
    rules = [form for form in own_rules(farm, _DATES) if isinstance(form, AllowedStarts)]
    for limit in _limits(farm, RESOURCES):
        is_there = np.equal(limit.while_active, 0) | np.greater(limit.ceiling, 0)  # type: ignore[arg-type]
        rules.append(AllowedStarts("is away", while_active=is_there).fitted(farm))
    can_start = np.all([np.ones(farm.shape, dtype=bool), *(form.allowed(farm) for form in rules)], axis=0)

    appointed, periods = (campaign.appointment >= 0)[:, None], np.arange(farm.periods)
    start = can_start.argmax(axis=1, keepdims=True)
    under_way = appointed & (periods >= start) & (periods < np.take_along_axis(farm.ends, start, axis=1))
    ceilings = [
        limit.ceiling + (under_way & np.equal(limit.while_active, 0)).sum(axis=0)  # type: ignore[arg-type]
        for limit in _limits(farm, RESOURCES, MAX_JOBS.name)
        if _counts_every_job(limit, campaign)
    ]
    by_period, jobs = dict(farm.period_columns), farm.job_table
    if ceilings:
        by_period[MAX_JOBS.name] = np.min(ceilings, axis=0)
    if (can_start != farm.matrix(CAN_START.name, default=1)).any():
        by_period.pop(CAN_START.name, None)
        jobs = jobs.with_columns(can_start=can_start)
    return attrs.evolve(farm, job_table=jobs, period_columns=by_period)


def _without_none(value: Any) -> Any:
    """Drop the keys whose value is None. TOML has no null, and an absent key means the same."""
    if isinstance(value, dict):
        return {key: _without_none(each) for key, each in value.items() if each is not None}
    return [_without_none(each) for each in value] if isinstance(value, list) else value
