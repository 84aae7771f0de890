"""Small made-up sites, whose figures can be worked out on paper."""

from functools import cache

import numpy as np

from windpm.parameters import configured
from windpm_plugins.sources.site import Site

KEYS = {
    "year": 2027,
    "layout": "layout.csv",
    "power_curve": "curve.csv",
    "weather": "weather.csv",
    "prices": 50,
    "service_hours": 24,
    "teams": 1,
    "max_wave_m": 1.5,
    "max_wind_ms": 16,
    "smoothing_days": 0,
}


@cache
def _stamps(first, last):
    hours = np.arange(f"{first}-01-01T00", f"{last + 1}-01-01T00", dtype="datetime64[h]")
    return [text.replace("T", " ") for text in np.datetime_as_string(hours, "m").tolist()]


def weather(first=2021, last=None, wind=lambda time: 10, wave=lambda time: 1):
    """An hourly record. `wind` and `wave` take a time such as "2021-03-01 07:00"."""
    rows = (f"{time},{wind(time)},{wave(time)}\n" for time in _stamps(first, last or first))
    return "time,wind_speed_ms,wave_height_m\n" + "".join(rows)


def write_site(folder, files=()):
    """Two turbines that give 1 MW for each m/s up to 25, in a steady 10 m/s over calm water."""
    usual = {"layout.csv": "id,x,y\nA,0,0\nB,3000,4000\n", "curve.csv": "wind_speed_ms,power_mw\n0,0\n25,25\n"}
    for name, text in (usual | {"weather.csv": weather()} | dict(files)).items():
        (folder / name).write_text(text, encoding="utf-8")


def site_farm(folder, files=(), needs=(), **keys):
    """A key that is None is left out."""
    write_site(folder, files)
    given = {key: value for key, value in (KEYS | keys).items() if value is not None}
    return configured(Site, given, "site").load(folder, needs)
