"""Finding the wind in a weather file, and scaling it to hub height."""

import re

import numpy as np

from windpm_core.arrays import Floats
from windpm_plugins.sources.site.parsing.data_files import UNIT_COLUMN, DataFile
from windpm_plugins.sources.site.parsing.publishers import NDBC, publisher_of
from windpm_plugins.sources.site.parsing.readings import WIND_RANGE, read_values
from windpm_plugins.sources.site.parsing.statements import outcome, words
from windpm_plugins.sources.site.parsing.units import WIND

SPEED = (
    r"windspeed|windgeschw|windsnelheid|vindhastighe|wspd|^(ws|wind|speed|spd|si)(at)?(\d+m?)?(in)?"
    r"(01)?(ms1?|mps|kmh|kph|kn|kts?|knots|mph)?(avg|mean)?$"
)
"""A pattern for the normalised heading of a wind speed."""

_NOT_SPEED = rf"dir|gust|max|std|dev|{UNIT_COLUMN}|flag|qc$|quality"
_EASTWARD = r"^u(\d+m?)?(ms1?)?$|ucomponent|^windu(?!nit)|^uwind|eastwardwind"
_NORTHWARD = r"^v(\d+m?)?(ms1?)?$|vcomponent|^windv|^vwind|northwardwind"
_LENGTH = r"(?<![\d.])(?P<size>\d+(?:\.\d+)?) ?(?P<unit>m|met(?:er|re)s?|ft|feet)(?![a-z/]| s\b| per\b)"
_HEIGHT_IN_LABEL = (_LENGTH, r"^(?:[uv]|ws|si) ?(?P<size>\d{2,3})(?!\d| ?min)(?P<unit>)")
_HEIGHT_IN_TITLE = (
    r"(?:(?:hub|measur\w+|anemometer|sensor|wind|reference)[ -]?(?:height|level)|^\W*height|messhöhe)"
    r"(?: \(?m\)?)?[ :=]*(?:of |is )?(?P<size>\d+(?:\.\d+)?) ?(?P<unit>ft|feet|)",
    rf"(?:wind|speed|measured|anemometer)(?! farm)[^;]{{0,30}}?\bat {_LENGTH}(?! resolution| depth| water| grid)",
    rf"{_LENGTH} (?:wind|above (?:ground|sea|msl)|agl|height|hub)",
)
_A_HEIGHT = re.compile(rf"(?:an? )?(?:hub|{_LENGTH})")
_AT_HUB = re.compile(r"(?:wind|speed)s?(?: \S+){0,3} at (?:the )?hub\b|hub[ -]height wind")
_HEIGHT_COLUMN = r"^(hub|measurement|sensor|anemometer|wind)?height(m|agl)?$"


def read_wind(file: DataFile) -> tuple[int, Floats, str]:
    """Return the wind's column, the wind speed at hub height in m/s, and how it was read, in words."""
    column, wind, how, is_buoy = measured_wind(file)
    factor, scaling = _to_hub_height(file, column, is_buoy=is_buoy)
    return column, wind * factor, f"{how}, {scaling}"


def measured_wind(file: DataFile) -> tuple[int, Floats, str, bool]:
    """Return the wind's column, its speed in m/s at the file's own height, how it was read, and if it is a buoy's."""
    column, northward = _columns(file)
    publisher = publisher_of(file.table)
    usual = "m/s" if northward is not None else publisher.wind_unit if column in file.matching(publisher.wind) else None
    unit, headings = file.unit(column, WIND, usual), f"'{file.table.headings[column].text}'"
    if northward is None:
        wind = read_values(file, column, unit, WIND_RANGE)
    else:
        wind = np.hypot(*(read_values(file, each, unit, WIND_RANGE, signed=True) for each in (column, northward)))
        headings += f" and '{file.table.headings[northward].text}'"
    return column, wind, f"{headings} in {unit.name}", publisher is NDBC and usual is not None


def wind_columns(file: DataFile) -> list[int]:
    """Return the columns that may be the wind speed, or its eastward component."""
    return (
        file.matching(SPEED, f"{_NOT_SPEED}|min")
        or list(_components(file))
        or file.matching(publisher_of(file.table).wind)
        or file.described(SPEED, rf"{_NOT_SPEED}|(?<!\d)min")
    )


def stated_height(file: DataFile, column: int) -> tuple[float | None, bool]:
    """Return the height in m that the file states for a column of wind, and whether it calls that the hub's."""
    in_file, is_at_hub = _file_height(file, column)
    own = _own_height(file, column)
    return own or in_file, is_at_hub and not own


def _components(file: DataFile) -> dict[int, int]:
    """Return the column of the northward component, by that of the eastward one at the same height."""
    northward = {_own_height(file, v): v for v in file.matching(_NORTHWARD)}
    return {u: northward[at] for u in file.matching(_EASTWARD) if (at := _own_height(file, u)) in northward}


def _columns(file: DataFile) -> tuple[int, int | None]:
    """Return the column of the wind speed and None, or the columns of the eastward and northward components.

    Among several heights, choose the one nearest to the hub height, or the highest if that is not set.
    """
    candidates = file.filled(wind_columns(file))
    heights = [height for column in candidates if (height := _own_height(file, column))]
    if len(heights) == len(candidates) > 1:
        best = min(heights, key=lambda height: abs(np.log(height / (file.site.hub_height_m or max(heights)))))
        candidates = [column for column in candidates if _own_height(file, column) == best]
    column = file.choose("wind", candidates, WIND.noun)
    return column, _components(file).get(column)


def _to_hub_height(file: DataFile, column: int, *, is_buoy: bool) -> tuple[float, str]:
    """Return the power law's factor from the wind's height to the hub's, if both are known, and what it means."""
    site = file.site
    in_file, is_at_hub = _file_height(file, column)
    given = site.wind_height_m or _own_height(file, column)
    height, hub = given or in_file, site.hub_height_m
    if height and hub:
        return (hub / height) ** site.shear, f"scaled from {height:g} m to {hub:g} m with shear {site.shear:g}"
    how = "taken to be at hub height"
    if (height or hub or is_buoy) and (given or not is_at_hub):
        measured = f"at {height:g} m" if height else "on a buoy" if is_buoy else "at a height that is not stated"
        keys = [key for key, value in (("wind_height_m", height), ("hub_height_m", hub)) if not value]
        file.table.notes.append(
            f"{file.name}: the wind was measured {measured}, and is {how}; set {' and '.join(keys)}"
        )
    return 1, how


def _own_height(file: DataFile, column: int) -> float | None:
    """Return the height in m that a column's heading or legend states, as in `wind_speed_100m` or `u100`."""
    about = file.about(column)
    heights = [*_heights(list(about.labels), _HEIGHT_IN_LABEL), *_heights(list(about.legends), _HEIGHT_IN_TITLE)]
    return heights[0] if heights else None


def _file_height(file: DataFile, column: int) -> tuple[float | None, bool]:
    """Return the one height in m that a column of heights or the titles state, and whether it is called the hub's."""
    about = file.about(column)
    lines = [words(line) for line in _height_cells(file) or about.titles]
    lines = [f"wind at {result}" for result in map(outcome, lines) if _A_HEIGHT.match(result)] or lines
    is_at_hub = any(map(_AT_HUB.search, lines)) or any(re.search(r"\bhub", words(text)) for text in about.labels)
    # Of a measuring height and a hub height, the first counts, unless the wind is said to be at the hub.
    heights = set(_heights([line for line in lines if ("hub" in line) == is_at_hub], _HEIGHT_IN_TITLE))
    if not heights and not is_at_hub:
        heights = set(_heights(lines, _HEIGHT_IN_TITLE))
    return heights.pop() if len(heights) == 1 else None, is_at_hub


def _height_cells(file: DataFile) -> list[str]:
    """Return what a column of heights says, if it has one value and is not that of the waves."""
    wave = file.own.columns.wave or file.site.columns.wave
    columns = [at for at in file.matching(_HEIGHT_COLUMN) if not wave or at != file.table.find(wave)]
    values = [set(file.table.columns[at]) - {""} for at in columns]
    return [f"height {cells.pop()}" for cells in values if len(cells) == 1][:1]


def _heights(texts: list[str], patterns: tuple[str, ...]) -> list[float]:
    matches = (match for text in texts for pattern in patterns for match in re.finditer(pattern, words(text)))
    heights = (float(match["size"]) * (0.3048 if match["unit"].startswith("f") else 1) for match in matches)
    return [height for height in heights if height >= 1]
