"""The way from the port to each turbine."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.tables import Table
from windpm_core.tables.headings import unit_of
from windpm_core.wording import figure, listed
from windpm_plugins.sources.site.settings import Port

_EARTH_RADIUS_KM = 6371.0
# No crew sails this far for a day's work, and no two turbines stand this close.
_FARTHEST_KM = 300
_CLOSEST_M = 100


def port_distances(table: Table, port: Port) -> Floats:
    """Return each turbine's distance from the port in km: Euclidean for x and y, and great-circle for degrees."""
    if port.x is not None and port.y is not None:
        east, north = (_metres(table, table.require(*names)) for names in (("x", "easting"), ("y", "northing")))
        if len(table) > 1 and (width := np.hypot(np.ptp(east), np.ptp(north))) < _CLOSEST_M:
            table.notes.append(
                f"{table.file.name}: x and y are read in metres, which puts all turbines within {width:.2g} m of each "
                "other; if they are degrees, call them longitude and latitude, in the layout and in port"
            )
        return np.hypot(east - port.x, north - port.y) / 1000
    columns = table.require("latitude", "lat"), table.require("longitude", "lon", "long", "lng")
    latitude, longitude = (np.radians(_degrees(table, column)) for column in columns)
    table.refuse(np.abs(latitude) > np.pi / 2, columns[0], "degrees from -90 to 90")
    port_latitude, port_longitude = np.radians([port.latitude or 0, port.longitude or 0])
    haversine = np.sin((latitude - port_latitude) / 2) ** 2
    haversine += np.cos(latitude) * np.cos(port_latitude) * np.sin((longitude - port_longitude) / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def distance_line(distance_km: Floats) -> str:
    """Describe the distances, for `windpm check`."""
    nearest, farthest = (f"{each:,.1f}" for each in (distance_km.min(), distance_km.max()))
    return f"distance from port: {nearest}{f' to {farthest}' * (nearest != farthest)} km"


def implausible_distances(turbines: Sequence[str], distance_km: Floats) -> Iterator[str]:
    """Yield a note if some turbines are too far from the port, or all of them too near, to be true."""
    if far := [turbines[i] for i in np.flatnonzero(distance_km > _FARTHEST_KM).tolist()]:
        yield (
            f"the port is up to {figure(round(distance_km.max()))} km from {listed(far, 5)}; "
            "check the coordinates' order, signs and units, in the layout and in port"
        )
    elif 0 < distance_km.max() < _CLOSEST_M / 1000:
        yield f"every turbine is within {distance_km.max() * 1000:.2g} m of the port; check the coordinates' units"


def _degrees(table: Table, column: int) -> Floats:
    """Read degrees north or east. Under a heading such as `Longitude (°W)`, a positive number lies to the west."""
    values = table.numbers(column)
    is_reversed = re.search(r"(?<![a-z])([sw]|south|west)(?![a-z\d])", table.headings[column].unit.casefold())
    return -values if is_reversed and not (values < 0).any() else values


def _metres(table: Table, column: int) -> Floats:
    words = re.findall(r"[a-z]+", table.headings[column].unit.casefold().replace("feet", "ft"))
    lengths = (unit.size for unit in map(unit_of, words) if unit and unit.measures == "length")
    return table.numbers(column) * next(lengths, 1)
