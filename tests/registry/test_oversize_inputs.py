"""An input past a limit is refused by a process that has too little memory to take it in."""

import gzip
import io
import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from support.spellings import workbook_of, write, write_starter
from windpm_core.tables import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap is set through /proc and RLIMIT_AS")

# The cap is what the loaded program has taken, which differs between machines, and a fixed allowance.
CAPPED = """
import resource, sys
import openpyxl, windpm, windpm.cli
windpm.load(windpm.example("starter"))
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 150 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (size, size))
windpm.cli.main()
"""
MEGABYTE = b"0" * 2**20


def numbered(header, count):
    return header + "".join(f"\n{number},1" for number in range(1, count + 1))


def huge_file(folder):
    os.truncate(folder / "power.csv", limits.FILE_BYTES * 40)


def gzip_bomb(folder):
    write(folder / "power.csv", gzip.compress(MEGABYTE) * 4000)


def zip_bomb(folder):
    write(folder / "power.csv", workbook_of({"power": []}))
    with (
        zipfile.ZipFile(folder / "power.csv", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings2.xml", "w") as member,
    ):
        for _ in range(limits.UNPACKED_BYTES // len(MEGABYTE) + 1):
            member.write(MEGABYTE)


def sparse_sheet(folder):
    book = openpyxl.Workbook()
    book.active["XFD1"] = book.active["XFD1048576"] = 1
    for row in range(1, 3000):
        book.active.cell(row, 1, row)
    book.save(stream := io.BytesIO())
    write(folder / "power.csv", stream.getvalue())


CASES = {
    "134,217,728 bytes": huge_file,
    "268,435,456 bytes unpacked": gzip_bomb,
    "268,435,456 bytes unpacked\n": zip_bomb,
    "25,000 columns": lambda folder: write(folder / "power.csv", "turbine,1\nA1" + ",11" * 5_000_000),
    "6,000,000 rows": lambda folder: write(folder / "power.csv", "turbine,period,value\n" + "A,1,1\n" * 6_000_001),
    "20,000,000 cells": sparse_sheet,
    "20,000,000 cells\n": lambda folder: write(folder / "power.csv", numbered("turbine" + ",1" * 20_000, 20_000)),
    "20,000 turbines": lambda folder: write(folder / "turbines.csv", "turbine,duration\n" + "A1,12\n" * 3_000_000),
    "20,000 periods": lambda folder: write(folder / "periods.csv", numbered("period,crew", 20_001)),
    "5,000,000 turbines times periods: 20,000 x 20,000": lambda folder: write_starter(
        folder,
        turbines=numbered("turbine,duration", 20_000),
        periods=numbered("period,crew", 20_000),
        power="turbine,period,value\n20000,20000,1",
    ),
}


def capped_check(folder):
    command = [sys.executable, "-c", CAPPED, "check", folder]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize("limit", CASES, ids=lambda limit: limit.replace("\n", " again"))
def test_an_oversize_input_is_refused_before_it_takes_memory(tmp_path, limit):
    CASES[limit](write_starter(tmp_path))
    outcome = capped_check(tmp_path)
    for file in tmp_path.iterdir():
        file.unlink()
    assert f"has more than the limit of {limit}" in outcome.stderr
    assert (outcome.returncode, len(outcome.stderr.splitlines())) == (2, 1)
