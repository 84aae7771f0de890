"""A file that is not a table is named for what it is, whatever it is called."""

import gzip
import io
import zipfile

import pytest

from support.spellings import write
from windpm_core import InputError
from windpm_core.tables import read_table, read_text


def zipped(*names):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "a,b\n1,2")
    return stream.getvalue()


FOREIGN = [
    ("XML", '<?xml version="1.0"?>\n<prices><p at="1">5</p></prices>'),
    ("XML", "<layout>\n<turbine x='1'/>\n</layout>".encode("utf-16")),
    ("WAsP", "<WindTurbineGenerator Description='8 MW'>\n</WindTurbineGenerator>"),
    ("XML spreadsheet", '<?xml version="1.0"?>\n<Workbook><Table/></Workbook>'),
    ("KML", '<?xml version="1.0"?><kml></kml>'),
    ("HTML", "\n<!DOCTYPE html>\n<title>Sign in</title>"),
    ("HTML", "<table><tr><td>turbine</td></tr></table>"),
    ("JSON", '{\n "hourly": {"time": [1, 2]}\n}'),
    ("JSON", gzip.compress(b'[{"turbine": "A"}, {"turbine": "B"}]', mtime=0)),
    ("JSON", "[1.5, 2, 3]"),
    ("GeoJSON", '{"type": "FeatureCollection", "features": []}'),
    ("YAML", "# A curve\n---\ncurve:\n  speed: [3, 12,\n    25]\n"),
    ("YAML", "- name: A\n  x: 0\n- name: B\n  x: 900\n"),
    ("TOML", '[farm]\nuse = "site"\n'),
    ("iCalendar", "BEGIN:VCALENDAR\nEND:VCALENDAR\n"),
    ("Git LFS", "version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n"),
    ("Parquet", b"PAR1\x15\x04\x15PAR1"),
    ("Feather", b"ARROW1\0\0"),
    ("NetCDF", b"CDF\x01\0\0\0\0"),
    ("HDF5", b"\x89HDF\r\n\x1a\n"),
    ("GRIB", b"GRIB\0\0\0\x02"),
    ("MATLAB", b"MATLAB 5.0 MAT-file, Platform: PCWIN64"),
    ("PDF", b"%PDF-1.7\n"),
    ("SQLite", b"SQLite format 3\0"),
    ("shapefile", b"\0\0\x27\x0a\0\0"),
    (".xls", b"\xd0\xcf\x11\xe0\xa1\xb1"),
    (".xlsb", zipped("[Content_Types].xml", "xl/workbook.bin")),
    (".ods", zipped("mimetype", "content.xml")),
    ("Numbers", zipped("Index/Document.iwa")),
    ("Word", zipped("[Content_Types].xml", "word/document.xml")),
    ("zip archive", zipped("weather.csv")),
    ("not a text file", b"\x01\x02\x03\xfe"),
]


@pytest.mark.parametrize(("name", "content"), FOREIGN, ids=[name for name, _ in FOREIGN])
def test_a_foreign_format_is_named(tmp_path, name, content):
    with pytest.raises(InputError) as caught:
        read_table(write(tmp_path / "data.csv", content))
    cause, advice = caught.value.faults[0].removeprefix(str(tmp_path)).split("; ")
    assert name in cause
    assert "CSV" in advice


def test_a_sheet_of_a_foreign_workbook(tmp_path):
    write(tmp_path / "book.ods", zipped("content.xml"))
    with pytest.raises(InputError, match="is an OpenDocument file"):
        read_table(tmp_path / "book.ods#turbines")


@pytest.mark.parametrize(
    "content",
    [
        "<DATE>,<WIND>\nA,1",
        "<b>name</b>,kW\nA,1",
        "[name],[kW]\nA,1",
        "[2027]\nname,kW\nA,1",
        "PAR1,GRIB\nA,1",
        "Site: North\nYear: 2027\nname,kW\nA,1",
        "Data:\n  name size\n  A 1",
        "height = 100\nname,kW\nA,1",
    ],
)
def test_a_table_that_only_begins_like_another_format(tmp_path, content):
    assert [list(column) for column in read_table(write(tmp_path / "a", content), ["name"]).columns] == [["A"], ["1"]]


def test_a_manifest_is_still_text(tmp_path):
    assert read_text(write(tmp_path / "a.toml", "[farm]\nyear = 2027\n")) == "[farm]\nyear = 2027\n"
