"""Made-up files of weather and prices, and short ways to read them."""

from datetime import datetime, timedelta

import pytest

from support.sites import KEYS
from windpm.parameters import configured
from windpm_core.tables import Spelling
from windpm_plugins.sources.site import Site
from windpm_plugins.sources.site.inputs.price_files import NAMES, read_price_file
from windpm_plugins.sources.site.inputs.weather import read_weather
from windpm_plugins.sources.site.parsing.files import Reader

TIMES = [datetime(2021, 1, 13) + timedelta(hours=hour) for hour in range(48)]
WINDS = [5 + hour / 10 for hour in range(48)]
WAVES = [1 + hour % 5 / 10 for hour in range(48)]


def record(header, row, wind=1, wave=1, times=TIMES):
    """`row` may use the time `t`, the hour's end `end`, its number `n` from 1, the wind `v` and the waves `h`."""
    rows = (
        row.format(t=t, end=t + timedelta(hours=1), n=t.hour + 1, v=round(v * wind, 6), h=round(h * wave, 6))
        for t, v, h in zip(times, WINDS, WAVES, strict=False)
    )
    return "\n".join([header, *rows]) + "\n"


def opened(folder, files, **keys):
    """Write the files, and return a site and its reader. A key that is None is left out."""
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    given = {key: value for key, value in (KEYS | keys).items() if value is not None}
    return configured(Site, given, "site"), Reader(folder, Spelling())


def weather_from(folder, text, files=(), **keys):
    """Return the weather and the reader."""
    site, reader = opened(folder, {"weather.csv": text} | dict(files), **keys)
    return read_weather(site, reader), reader


def prices_from(folder, text, **keys):
    """Return one file's series of prices, its currency and the reader."""
    site, reader = opened(folder, {"prices.csv": text}, **{"prices": "prices.csv"} | keys)
    (file,) = reader.open(site, "prices", site.prices, NAMES)
    return *read_price_file(reader, file, site.currency), reader


def assert_series(series, values=WINDS, hours_later=0):
    assert series.index.tolist() == [time + timedelta(hours=hours_later) for time in TIMES]
    assert series.tolist() == pytest.approx(values)
