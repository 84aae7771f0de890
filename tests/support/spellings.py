"""The starter's tables as rows to change, and the ways in which people save a table."""

import csv
import gzip
import io
import re
import zipfile
from contextlib import suppress
from datetime import date

import openpyxl
import pytest

import windpm

STARTER = windpm.example("starter").parent
TABLES = ("turbines", "periods", "power")
RENAMED = {"A2": "007", "A3": "NA", "A4": "Süd 1"}


def starter_rows(table):
    with (STARTER / f"{table}.csv").open(encoding="utf-8", newline="") as stream:
        return [[RENAMED.get(cell, cell) for cell in row] for row in csv.reader(stream)]


def text_of(rows, delimiter=",", **options):
    stream = io.StringIO()
    csv.writer(stream, **{"delimiter": delimiter, "lineterminator": "\n"} | options).writerows(rows)
    return stream.getvalue()


def typed(cell):
    """As a spreadsheet takes it in."""
    if isinstance(cell, str) and re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell):
        return float(cell)
    with suppress(TypeError, ValueError):
        return date.fromisoformat(cell)
    return None if cell == "" else cell


def workbook_of(sheets, convert=typed):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([convert(cell) for cell in row])
    stream = io.BytesIO()
    book.save(stream)
    return rewritten(stream.getvalue(), {r"\d{4}-\d\d-\d\dT[\d:]+Z": "2027-01-01T00:00:00Z"})


def rewritten(workbook, changes):
    """With patterns replaced in its XML, and no trace of the clock, on which a drawn mutation must not depend."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for pattern, replacement in changes.items():
                text = re.sub(pattern, replacement, text)
            new.writestr(zipfile.ZipInfo(name), text)
    return stream.getvalue()


def each_cell(rows, pattern, change):
    return [
        rows[0],
        *([change(cell) if re.fullmatch(pattern, cell) else cell for cell in row] for row in rows[1:]),
    ]


def write_starter(folder, farm="", **tables):
    """The starter with some tables replaced, by rows, a text or bytes, and more keys in `[farm]`."""
    manifest = (STARTER / "windpm.toml").read_text(encoding="utf-8").replace("[farm]\n", f"[farm]\n{farm}\n")
    (folder / "windpm.toml").write_text(manifest, encoding="utf-8")
    for name, content in ({table: starter_rows(table) for table in TABLES} | tables).items():
        write(folder / f"{name}.csv", content)
    return folder


def write(path, content):
    content = text_of(content) if isinstance(content, list) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def load_starter(folder, farm="", **tables):
    return windpm.load(write_starter(folder, farm, **tables)).problem.given_farm


def refusal(folder, farm="", **tables):
    with pytest.raises(windpm.InputError) as caught:
        load_starter(folder, farm, **tables)
    return [fault.replace(f"{folder}/", "") for fault in caught.value.faults]


def contents(farm):
    """Everything that a result depends on, in a form that == compares, NaN included."""
    tables = (farm.turbine_columns, farm.period_columns, farm.matrices)
    columns = [{name: repr(values.tolist()) for name, values in table.items()} for table in tables]
    days = [farm.days(period + 1) for period in range(farm.periods)] if farm.dates else None
    return farm.turbines, farm.periods, days, columns, dict(farm.constants), farm.currency


def _decimal_commas(rows):
    return each_cell(rows, r"\d+\.\d+", lambda cell: cell.replace(".", ","))


def _grouped(rows, group, mark):
    marks = str.maketrans({",": group, ".": mark})
    return each_cell(rows, r"[1-9]\d{3}|\d+\.\d+", lambda cell: f"{float(cell):,.2f}".translate(marks))


def _padded(rows):
    spaced = [["", row[0], "", *row[1:], ""] for row in rows]
    return [[], [""] * len(spaced[0]), *spaced[:3], [], *spaced[3:], [""] * len(spaced[0]), []]


def _titled(rows):
    return [["Turbines"], ["Exported", "2027-01-05"], ["North Sea, 400 MW; period 1 on"], [], *rows]


def _headed(rows, change):
    return [[change(cell) for cell in rows[0]], *rows[1:]]


SPELLINGS = {
    "byte-order mark": lambda rows: text_of(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: text_of(rows, "\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 big-endian without a mark": lambda rows: text_of(rows).encode("utf-16-be"),
    "Windows-1252": lambda rows: text_of(rows, ";").encode("cp1252"),
    "gzip": lambda rows: gzip.compress(text_of(rows).encode(), mtime=0),
    "CRLF": lambda rows: text_of(rows, lineterminator="\r\n"),
    "CR CR LF": lambda rows: text_of(rows, lineterminator="\r\r\n"),
    "CR": lambda rows: text_of(rows, lineterminator="\r"),
    "no last line end": lambda rows: text_of(rows).rstrip(),
    "semicolons": lambda rows: text_of(rows, ";"),
    "tabs": lambda rows: text_of(rows, "\t"),
    "bars": lambda rows: text_of(rows, "|"),
    "sep= line": lambda rows: "sep=;\n" + text_of(rows, ";"),
    "all quoted": lambda rows: text_of(rows, quoting=csv.QUOTE_ALL),
    "spaces round cells": lambda rows: text_of(rows).replace(",", " , "),
    "trailing delimiters": lambda rows: text_of([rows[0], *([*row, ""] for row in rows[1:])]),
    "decimal commas": lambda rows: text_of(_decimal_commas(rows), ";"),
    "decimal commas in quotes": _decimal_commas,
    "thousands commas": lambda rows: _grouped(rows, ",", "."),
    "thousands points": lambda rows: text_of(_grouped(rows, ".", ","), ";"),
    "thousands spaces": lambda rows: text_of(_grouped(rows, "\u202f", ","), ";"),
    "thousands apostrophes": lambda rows: _grouped(rows, "'", "."),
    "currency signs": lambda rows: each_cell(rows, r"[1-9]\d{3}", "€ {}".format),
    "whole numbers as floats": lambda rows: each_cell(rows, r"0|[1-9]\d*", "{}.0".format),
    "exponents": lambda rows: each_cell(rows, r"[1-9][\d.]*", lambda cell: f"{float(cell):.4E}"),
    "capital headers": lambda rows: _headed(rows, str.upper),
    "headers with spaces": lambda rows: _headed(rows, lambda cell: f" {cell.replace('_', ' ').title()}"),
    "camel-case headers": lambda rows: _headed(rows, lambda cell: cell.title().replace("_", "")),
    "titles": _titled,
    "titles above semicolons": lambda rows: text_of(_titled(_decimal_commas(rows)), ";"),
    "comments": lambda rows: f"# made by hand, in a hurry\n{text_of(rows)}# the end\n",
    "empty rows and columns": _padded,
    "an index column": lambda rows: [[str(number - 1) if number else "", *row] for number, row in enumerate(rows)],
    "a repeated header": lambda rows: [*rows[:3], rows[0], *rows[3:]],
    "xlsx": lambda rows: workbook_of({"Sheet1": rows}),
    "xlsx with numbers as text": lambda rows: workbook_of({"Sheet1": rows}, lambda cell: cell or None),
    "xlsx with titles and gaps": lambda rows: workbook_of({"Sheet1": _titled(_padded(rows))}),
    "xlsx after a cover sheet": lambda rows: workbook_of({"Read me": [["For 2027"]], "Blank": [], "Data": rows}),
}

DATE_SPELLINGS = {
    form: lambda rows, form=form: each_cell(
        rows, r"\d{4}-\d\d-\d\d", lambda cell: format(date.fromisoformat(cell), form)
    )
    for form in (
        *("%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%m.%d.%Y", "%d-%m-%Y", "%Y/%m/%d", "%Y%m%d"),
        *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00Z", "%G-W%V-%u"),
    )
} | {
    "serial": lambda rows: each_cell(
        rows, r"\d{4}-\d\d-\d\d", lambda cell: str((date.fromisoformat(cell) - date(1899, 12, 30)).days)
    )
}
