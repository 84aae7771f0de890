"""Finding a quantity in a farm's tables by its name, and checking its values."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.columns import DURATION, EXPECTED, Column, Per
from windpm_core.errors import InputError
from windpm_core.model.jobs import KEYS, Jobs, JobTable
from windpm_core.model.labelled import as_texts
from windpm_core.model.naming import Naming
from windpm_core.model.usage import Reading, record
from windpm_core.wording import figure, listed, nearest

OF_TURBINES = ("power_mw", "price", "losses", "power_curve")
"""Quantities of the turbines themselves, which a job cannot override."""
_TABLES = {
    "matrix": "the matrices",
    "turbine": "the turbines table",
    "job": "the jobs table",
    "period": "the periods table",
    "constant": "[farm.constants]",
}
# A sum over a whole outage, which says nothing about a job of another length.
_OF_ONE_OUTAGE = "expected_loss"


class _Farm(Protocol):
    """What this module reads of a `Farm`."""

    @property
    def turbines(self) -> tuple[str, ...]: ...
    @property
    def work(self) -> Jobs: ...
    @property
    def job_table(self) -> JobTable | None: ...
    @property
    def turbine_columns(self) -> Mapping[str, NDArray[Any]]: ...
    @property
    def period_columns(self) -> Mapping[str, NDArray[Any]]: ...
    @property
    def matrices(self) -> Mapping[str, NDArray[Any]]: ...
    @property
    def constants(self) -> Mapping[str, float]: ...
    @property
    def origins(self) -> Mapping[str, str]: ...
    @property
    def naming(self) -> Naming: ...


def tables_of(farm: _Farm) -> dict[str, Any]:
    """The farm's quantities by name, for each place in which they can stand."""
    by_job = farm.job_table.columns if farm.job_table else {}
    return {
        "turbine": farm.turbine_columns,
        "period": farm.period_columns,
        "matrix": farm.matrices,
        "constant": farm.constants,
        "job": {name: values for name, values in by_job.items() if name not in KEYS},
    }


def table_name(farm: _Farm, place: str) -> str:
    """What messages call one of those places."""
    return farm.origins.get(place, _TABLES[place])


def places(farm: _Farm, name: str, per: Per) -> list[str]:
    """The places other than the jobs table from which a quantity is read. There are several if it is given twice."""
    tables = tables_of(farm)
    if per == "both":
        return [place for place in ("matrix", "turbine", "period", "constant") if name in tables[place]]
    # A name such as `vessels` has one meaning per turbine and another per period; a constant serves the other.
    return [place for place in (per, "constant") if name in tables[place]][:1]


def is_by_job(farm: _Farm, name: str, per: Per) -> bool:
    """Whether the jobs table gives a quantity."""
    return per != "period" and name in tables_of(farm)["job"]


def every_job_gives(farm: _Farm, name: str) -> bool:
    """Whether the jobs table has a column without an empty cell, so that no job takes that value from elsewhere."""
    values = tables_of(farm)["job"].get(name)
    return values is not None and not (values == "" if values.dtype.kind == "U" else np.isnan(values)).any()


def numbers(farm: _Farm, name: str, per: Per, default: float | None, *, by_job: bool = False) -> Floats:
    """A quantity's values in two dimensions, by turbine or by job, and by period. Either may have the length 1."""
    by_job, own = by_job and farm.job_table is not None, by_job and is_by_job(farm, name, per)
    if not (own or places(farm, name, per)):
        if default is None:
            raise InputError(_absence(farm, name, per))
        return np.array([[default]], dtype=float)
    column = Column(name, per, "number", blanks=default is not None)
    if faults := list(column_faults(farm, column, by_job=by_job)):
        raise InputError(*faults)
    for place in ["job"] * own + ([] if own and every_job_gives(farm, name) else places(farm, name, per)):
        record(place, name, per)
        if by_job and place in ("turbine", "matrix"):
            record(place, name, "job")
    values = _by_job(farm, column) if by_job else _given(farm, name, per)[1]
    return values if default is None else np.where(np.isnan(values), default, values)


def texts(farm: _Farm, name: str) -> NDArray[np.str_]:
    """A column of the jobs table or of the turbines table as a text for each job."""
    given = {place: tables_of(farm)[place][name] for place in ("turbine", "job") if name in tables_of(farm)[place]}
    if not given:
        raise InputError(_absence(farm, name, "turbine"))
    labels = np.full(len(farm.work.names), "")
    for place, values in given.items():
        if values.ndim > 1:
            raise InputError(f"{table_name(farm, place)}: '{name}' must hold one text for each job")
        if place == "job" or not every_job_gives(farm, name):
            record(place, name)
        own = as_texts(values) if place == "job" else np.append(as_texts(values), "")[farm.work.turbine]
        labels = np.where(own == "", labels, own)
    return labels


def column_faults(farm: _Farm, column: Column, *, by_job: bool) -> Iterator[str]:
    """A message for each way in which the turbines' data, or with `by_job` the jobs', does not meet a column."""
    name, per = column.name, column.per
    by_job = by_job and farm.job_table is not None and per != "period"
    if not (places(farm, name, per) or (by_job and is_by_job(farm, name, per))):
        if not column.optional:
            yield _absence(farm, name, per)
    elif not column.is_text:
        try:
            faults = list(_turbine_faults(farm, column, blanks=by_job)) if places(farm, name, per) else []
            yield from faults or (_job_faults(farm, column) if by_job else ())
        except InputError as error:
            yield from error.faults


def notes_on_jobs(farm: _Farm, readings: Collection[Reading]) -> Iterator[str]:
    """Say what stood in for the turbine's value, where a job has no turbine and gives no value itself."""
    lacking: dict[tuple[str, tuple[int, ...]], list[str]] = {}
    for place, name, _ in sorted(
        each for each in readings if each.place in ("turbine", "matrix") and each.per == "job"
    ):
        if (without := _without_turbine(farm, name) & _stops_one_with(farm, place, name)).any():
            lacking.setdefault((place, tuple(np.flatnonzero(without).tolist())), []).append(f"'{name}'")
    for (place, jobs), names in lacking.items():
        taken = "none is counted" if place == "turbine" else "that of the first turbine stopped is taken"
        yield (
            f"{table_name(farm, 'job')}: there is no turbine to give {listed([farm.work.names[i] for i in jobs])} a "
            f"value of {listed(names)}, so {taken}; to state one, give it in that table"
        )


def _turbine_faults(farm: _Farm, column: Column, *, blanks: bool) -> Iterator[str]:
    place, values = _given(farm, column.name, column.per)
    for i, t in np.argwhere(~(column.accepts(values) | (blanks & np.isnan(values))))[:100]:
        of = f" of {farm.turbines[i]}" if place in ("turbine", "matrix") else ""
        when = f" {farm.naming.during(t + 1)}" if place in ("period", "matrix") else ""
        yield f"{table_name(farm, place)}: '{column.name}'{of}{when} {_wrong(column, values[i, t])}"


def _job_faults(farm: _Farm, column: Column) -> Iterator[str]:
    assert farm.job_table
    values = _by_job(farm, column)
    bad = ~column.accepts(values)
    # One message for each row, however many jobs `each` has made of it.
    first_jobs = {farm.job_table.rows[i]: i for i in np.flatnonzero(bad.any(axis=1))[::-1].tolist()}
    for i in sorted(first_jobs.values())[:100]:
        t = int(bad[i].argmax())
        when = f" {farm.naming.during(t + 1)}" if values.shape[1] > 1 else ""
        wrong = _wrong(column, values[i, t], _why_empty(farm, column, i) if np.isnan(values[i, t]) else "")
        yield f"{farm.job_table.rows[i]}: '{column.name}' of {farm.work.names[i]}{when} {wrong}"


def _why_empty(farm: _Farm, column: Column, job: int) -> str:
    if (turbine := farm.work.turbine[job]) < 0:
        return ", and it has no turbine to take it from"
    if column.name == _OF_ONE_OUTAGE and places(farm, column.name, column.per):
        return ", and its turbine's holds only for a job of the turbine's duration that stops no other turbine"
    return f", and {table_name(farm, 'turbine')} gives none for {farm.turbines[turbine]}"


def _wrong(column: Column, value: float, why: str = "") -> str:
    return f"is {'empty' if np.isnan(value) else figure(value)}{why}; expected {EXPECTED[column.kind]}"


def _absence(farm: _Farm, name: str, per: Per) -> str:
    if is_by_job(farm, name, per):
        return f"{table_name(farm, 'job')}: '{name}' belongs to a turbine and not to a job; give it for the turbines"
    searched = list(_TABLES) if per == "both" else [per, "constant", *["job"] * (per == "turbine")]
    match = nearest(name, (other for place in searched for other in tables_of(farm)[place]), cutoff=0.8)
    hint = f"; is '{match}' meant to be it?" if match else ""
    if per == "both":
        tables = " or ".join(
            table_name(farm, place)
            for place in ["job"] * (bool(farm.job_table) and name not in OF_TURBINES) + ["turbine", "period"]
        )
        return f"'{name}' is missing: give it as a matrix, a constant, or a column of {tables}{hint}"
    if farm.job_table and per == "turbine":
        tables = f"{table_name(farm, 'job')} nor {table_name(farm, per)}"
        return f"neither {tables} has a column '{name}', and no constant stands in for it{hint}"
    return f"{table_name(farm, per)} has no column '{name}', and no constant stands in for it{hint}"


def _given(farm: _Farm, name: str, per: Per) -> tuple[str, Floats]:
    """Where a quantity stands outside the jobs table, and its values in two dimensions."""
    place, *others = places(farm, name, per)
    if others:
        raise InputError(
            f"'{name}' is given in {table_name(farm, place)} and in {table_name(farm, others[0])}; keep one"
        )
    return place, _floats(farm, place, name)


def _floats(farm: _Farm, place: str, name: str) -> Floats:
    values = np.asarray(tables_of(farm)[place][name])
    if values.dtype.kind == "U":
        try:
            values = np.where(values == "", "nan", values).astype(float)
        except ValueError as error:
            raise InputError(f"{table_name(farm, place)}: '{name}' must hold numbers ({error})") from None
    is_column = place in ("turbine", "job") and values.ndim == 1
    return np.atleast_2d(values[:, None] if is_column else values).astype(float, copy=False)


def _by_job(farm: _Farm, column: Column) -> Floats:
    """Each job's own values, and its turbine's where it has none."""
    inherited = np.full((1, 1), np.nan)
    if places(farm, column.name, column.per):
        place, inherited = _given(farm, column.name, column.per)
        inherited = inherited[_nearest_turbine(farm.work)] if place in ("turbine", "matrix") else inherited
        if place == "turbine":
            inherited[farm.work.turbine < 0] = np.nan if column.blanks or column.kind == "length" else 0.0
        if column.name == _OF_ONE_OUTAGE:
            inherited = np.where(_is_usual_outage(farm), inherited, np.nan)
    if not is_by_job(farm, column.name, column.per):
        return inherited
    own = _floats(farm, "job", column.name)
    if own.shape[1] > 1 and column.per == "turbine":
        raise InputError(f"{table_name(farm, 'job')}: '{column.name}' must hold one number for each job")
    return np.where(np.isnan(own), inherited, own)


def _is_usual_outage(farm: _Farm) -> Bools:
    """By job, and perhaps by period: whether it stops only one turbine, for as long as that turbine's own duration."""
    if not places(farm, DURATION.name, DURATION.per):
        return np.zeros((1, 1), dtype=bool)
    place, usual = _given(farm, DURATION.name, DURATION.per)
    usual = usual[_nearest_turbine(farm.work)] if place in ("turbine", "matrix") else usual
    return np.asarray((_by_job(farm, DURATION) == usual) & (np.diff(farm.work.stops.first) == 1)[:, None])


def _nearest_turbine(jobs: Jobs) -> Ints:
    """By job: its own turbine, or else the first that it stops."""
    return np.where(jobs.turbine < 0, jobs.stops.group[jobs.stops.first[:-1]], jobs.turbine)


def _stops_one_with(farm: _Farm, place: str, name: str) -> Bools:
    """By job: whether any turbine that it stops has a value."""
    given, stops = np.asarray(~np.isnan(_floats(farm, place, name)).all(axis=1)), farm.work.stops
    return np.bincount(stops.job, given[stops.group], stops.shape[1]) > 0


def _without_turbine(farm: _Farm, name: str) -> Bools:
    """By job: whether it has neither a turbine nor a value of its own."""
    empty = np.isnan(_floats(farm, "job", name)).any(axis=1) if is_by_job(farm, name, "both") else True
    return np.asarray((farm.work.turbine < 0) & empty)
