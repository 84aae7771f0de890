"""Open-Meteo's replies, in JSON or CSV, as tables."""

import json
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from windpm_core import InputError
from windpm_core.tables import Spelling, Table
from windpm_core.tables.cells import shortened
from windpm_core.tables.files import read_text
from windpm_core.tables.headings import heading, heading_counter
from windpm_core.tables.limits import RowLimit
from windpm_core.tables.reading import text_table

_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*["}]|\s*\[\s*\]\s*$')
_CSV = re.compile(r'utc.offset.seconds(?!"\s*:)', re.IGNORECASE)
_BLOCK_HEADER = re.compile(r"(?<![a-z])time(?![a-z]| ?zone|_zone)", re.IGNORECASE)
_WEATHER = re.compile(r"wind_?speed|wave_height", re.IGNORECASE)


def reply_table(path: Path) -> Table | None:
    """Return the hourly block of a reply, or None if the file is something else."""
    try:
        text = read_text(path)
    except InputError:
        return None  # It may be a workbook. Otherwise the reader of tables says what is wrong.
    if _JSON.match(text):
        return _json_table(text, path)
    if _CSV.search(text, 0, 2000):
        return _csv_table(text, path)
    return _json_table(text, path) if path.suffix.lower() == ".json" and text.strip() else None


def _csv_table(text: str, path: Path) -> Table:
    """Keep the place and the longest block with wind or waves. Others are blanked, so that rows keep their numbers."""
    lines = text.split("\n")
    starts = [at for at, line in enumerate(lines) if _BLOCK_HEADER.search(line)]
    if len({lines[at] for at in starts}) > 1:
        blocks = pairwise([*starts, len(lines)])
        start, end = max(blocks, key=lambda block: (bool(_WEATHER.search(lines[block[0]])), block[1] - block[0]))
        lines = [*lines[: starts[0]], *[""] * (start - starts[0]), *lines[start:end]]
    table = text_table("\n".join(lines), path, heading_counter(["time", "location_id"]), Spelling(), RowLimit())
    if (column := table.find("location_id")) is not None:
        _require_one_place(path, len(set(table.columns[column])))
    return table


def _json_table(text: str, path: Path) -> Table:
    reply = _reply(text, path)
    block = next((name for name in ("hourly", "minutely_15") if name in reply), "hourly")
    series, units = reply.get(block), reply.get(f"{block}_units")
    if not isinstance(series, dict) or not isinstance(times := series.get("time"), list):
        raise InputError(
            f"{path}: has no 'hourly' block with 'time'; ask Open-Meteo for hourly=..., or give a CSV file"
        )
    headings, columns = [], []
    for name, values in series.items():
        if not isinstance(values, list) or len(values) != len(times):
            raise InputError(
                f"{path}: {block}.{shortened(name)} is not a list of {len(times)} values, one for each time"
            )
        unit = units.get(name) if isinstance(units, dict) and name != "time" else None
        headings.append(heading(f"{name} ({unit})" if unit else name))
        columns.append(["" if value is None else str(value) for value in values])
    zone = next((f"{key}: {reply[key]}" for key in ("utc_offset_seconds", "timezone") if key in reply), "")
    rows = range(1, len(times) + 1)
    return Table(path, str(path), headings, list(columns), rows, [[zone]], Spelling(decimal="."), point_by_default=True)


def _reply(text: str, path: Path) -> dict[str, Any]:
    """Parse the reply for one place."""
    try:
        reply = json.loads(re.sub(r"(?<=[\[,:])\s*nan(?=\s*[,\]}])", "null", text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON ({error}); download it again") from None
    if isinstance(reply, list):
        _require_one_place(path, len(reply))
        reply = reply[0] if reply else {}
    if not isinstance(reply, dict):
        return {}
    if reply.get("error"):
        reason = str(reply.get("reason", "it gives no reason"))[:300]
        raise InputError(f"{path}: is an error reply instead of a forecast: {reason}")
    return reply


def _require_one_place(path: Path, places: int) -> None:
    if places > 1:
        raise InputError(f"{path}: has forecasts for {places} places; ask for the farm's latitude and longitude alone")
