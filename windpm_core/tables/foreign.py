"""Recognising a file that is not a table, so that the message can name its format."""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path

from windpm_core.errors import InputError

_EXPORT = "export the table as CSV"
_SAVE = "save it as .xlsx, or export the table as CSV"
_UNPACK = "unpack it, and give the CSV file in it"
_HEAD = 20_000

# Each format's first bytes, its name, and what the user should do. The first match counts.
_BINARY_FORMATS = (
    (rb"\xd0\xcf\x11\xe0", "an old .xls workbook or one with a password", "save it as .xlsx without one, or as CSV"),
    (rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00.{2}\x10\x00", "an old .xls workbook", _SAVE),
    (rb"PAR1[\x00-\x08\x15]", "a Parquet file", _EXPORT),
    (rb"ARROW1\x00|FEA1\x00", "an Arrow or Feather file", _EXPORT),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _EXPORT),
    (rb"\x89HDF|\x0e\x03\x13\x01", "a NetCDF or HDF5 file", _EXPORT),
    (rb".{0,80}GRIB.{3}[\x01\x02]", "a GRIB file", _EXPORT),
    (rb"%PDF-", "a PDF document", _EXPORT),
    (rb"\{\\rtf", "an RTF document", _EXPORT),
    (rb"SQLite format 3\x00", "an SQLite database or a GeoPackage", _EXPORT),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database", _EXPORT),
    (rb"\x00\x00\x27\x0a", "a shapefile", _EXPORT),
    (rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\x00\x00", "a dBase file, as in a shapefile", _EXPORT),
    (rb"\x93NUMPY", "a NumPy file", _EXPORT),
    (rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c}\](]", "a Python pickle", _EXPORT),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", _EXPORT),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "an image", _EXPORT),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY&SY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar[\x00 ]", "a tar archive", _UNPACK),
    (rb"PK\x05\x06", "an empty zip archive", _EXPORT),
)
# These are told apart by the name of a member.
_ZIP_FORMATS = (
    (r"xl/workbook\.bin", "a binary .xlsb workbook", _SAVE),
    (r"content\.xml", "an OpenDocument file, such as .ods", _SAVE),
    (r".*\.iwa|(.*/)?Index\.zip", "an Apple Numbers document", "export it as .xlsx or as CSV"),
    (r"word/.*", "a Word document", _EXPORT),
    (r"ppt/.*", "a PowerPoint presentation", _EXPORT),
    (r".*\.shp", "a zip archive with a shapefile", _EXPORT),
    (r".*\.kml", "a KMZ map", _EXPORT),
    (r".*\.npy", "a NumPy file", _EXPORT),
    (r".*\.nc", "a zip archive with a NetCDF file", _EXPORT),
)
_TEXT_FORMATS = (
    (r"version https://git-lfs", "a Git LFS pointer", "fetch the CSV file itself with `git lfs pull`"),
    (r"(?=<).*<WindTurbineGenerator\b", "a WAsP turbine file (.wtg) in XML", _EXPORT),
    (r"(?=<).*<(!doctype html|html|body|td)\b", "an HTML page", _EXPORT),
    (r"MIME-Version:.*<html", "an HTML page", _EXPORT),
    (r"(?=<).*<(\w+:)?Workbook\b", "an XML spreadsheet of Excel 2003", _SAVE),
    (r"(?=<).*<kml\b", "a KML map in XML", _EXPORT),
    (r"<\?xml|<!--|<[\w:]+(\s[^<>]*)?>\s*<\w", "an XML file", _EXPORT),
    (r'\{\s*".*"Feature(Collection)?"', "a GeoJSON file", _EXPORT),
    (r'\{\s*("[^"]*"\s*:|\})|\[\s*[{\[]|\[\s*("[^"]*"\s*|[-\d.]+\s*)(,|\]\s*$)|\[\s*\]\s*$', "a JSON file", _EXPORT),
    (r"BEGIN:VCALENDAR", "an iCalendar file", f"{_EXPORT}, or for a plan, end the file's name with .ics"),
    (r"netcdf \S+ \{", "a NetCDF file in text form (CDL)", _EXPORT),
)
_YAML_ENTRY = re.compile(r"""\s*(- |[\w"'$][\w"' ./()-]*:(\s|$))""")
_TOML_ENTRY = re.compile(r"\[\[?[\w. -]+\]\]?\s*$|[\w.-]+\s*=")


def refuse_foreign_bytes(data: bytes, path: Path) -> None:
    """Raise an `InputError` if the data is in a known binary format, other than .xlsx."""
    for pattern, name, advice in _BINARY_FORMATS:
        if re.match(pattern, data[:_HEAD], re.DOTALL):
            raise _refusal(path, name, advice)
    members = _zip_members(data)
    for member_name, name, advice in _ZIP_FORMATS:
        if any(re.fullmatch(member_name, member) for member in members):
            raise _refusal(path, name, advice)
    if members and not any(member.startswith("xl/") or member == "[Content_Types].xml" for member in members):
        raise _refusal(path, "a zip archive", _UNPACK)


def refuse_foreign_text(text: str, path: Path) -> None:
    """Raise an `InputError` if the text is in a known format that has no rows and columns."""
    head = text[:_HEAD].lstrip()
    for pattern, name, advice in _TEXT_FORMATS:
        if re.match(pattern, head, re.DOTALL | re.IGNORECASE):
            raise _refusal(path, name, advice)
    lines = head.splitlines()[: -1 if len(text) > _HEAD else None]
    lines = [line for line in lines if line.strip() and not re.match(r"\s*#|---\s*$|\.\.\.\s*$|%YAML", line)]
    if _is_yaml(lines, path):
        raise _refusal(path, "a YAML file", _EXPORT)
    if len(lines) > 1 and all(map(_TOML_ENTRY.match, lines)):
        raise _refusal(path, "a file of settings, such as TOML or INI", _EXPORT)


def _is_yaml(lines: list[str], path: Path) -> bool:
    """Return whether the lines are YAML. A table may begin with titles such as `Site: North`, but its rows differ."""
    if not lines or not _YAML_ENTRY.match(lines[0]):
        return False
    outer, inner = ([line for line in lines if line[0].isspace() == indented] for indented in (False, True))
    is_nested = not inner or any(map(_YAML_ENTRY.match, inner))
    return path.suffix.lower() in (".yaml", ".yml") or (is_nested and all(map(_YAML_ENTRY.match, outer)))


def _zip_members(data: bytes) -> list[str]:
    # The workbook reader reports a damaged archive, which can fail in many ways.
    with suppress(Exception):
        if data.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return archive.namelist()
    return []


def _refusal(path: Path, name: str, advice: str) -> InputError:
    return InputError(f"{path}: is {name}, which windpm cannot read as a table; {advice}")
