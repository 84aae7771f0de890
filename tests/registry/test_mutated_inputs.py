"""Whatever happens to a manifest or a table, loading ends in a problem or an input error."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windpm
from support.spellings import SPELLINGS, STARTER, TABLES, starter_rows, text_of, workbook_of, write, write_starter
from windpm_core.tables import read_plan

EXAMPLES = settings(max_examples=150)
CELLS = st.text(max_size=4) | st.sampled_from(
    [
        *("", " ", "0", "-1", "1.5", "1,234", "1.234", "1e308", "-1e308", "1e-320", "1e999", "9" * 30, "nan", "inf"),
        *("#N/A", "=A1", "x", "²", "٣", '"', "# ", "2027-05-01", "01/02/2027", "2999-12-31", "0001-01-01", "W53"),
        *("turbine", "period", "date", "last_day", "A1", "Duration (h)", "Demand (GW)", "cost", "crew_profile", "(kW)"),
    ]
)
VALUES = st.sampled_from(
    [
        *(
            '""',
            '"x"',
            '"."',
            '"~nobody"',
            '"a\\u0000b"',
            '"power.csv"',
            '"a.xlsx#b"',
            f'"{"n" * 300}"',
            "true",
            "0",
            "-1",
        ),
        *("1.5", "1e300", "nan", "inf", "9" * 30, "2027-01-01", "[]", "[[]]", "[1]", '[["A1", "A1"]]', "[{}]", "{}"),
        *("{ a = 1 }", '{ duration = "power.csv" }', '{ use = "cost" }', '"explicit"', '"site"', '"exclusion"'),
    ]
)
KEYS = st.sampled_from(
    [
        "format",
        "use",
        "plugins",
        "farm",
        "workbook",
        "matrices",
        "constants",
        "decimal",
        "day_first",
        "encoding",
        "duration",
        "power_mw",
        "seed",
    ]
)
PLAN = [["turbine", "start", "end", "first_day"], ["A1", "2", "3", "2027-04-12"], ["NA", "2027-05-03", "5", ""]]
MANIFEST = [
    line.split(" #")[0] for line in (STARTER / "windpm.toml").read_text("utf-8").splitlines() if line[:1] not in "#"
]

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def positions(items):
    return st.integers(0, max(len(items) - 1, 0))


@st.composite
def mutated_rows(draw, rows):
    rows = [list(row) for row in rows]
    for _ in range(draw(st.integers(1, 3))):
        row = draw(positions(rows))
        column = draw(positions(rows[row]))
        match draw(st.integers(0, 7)):
            case 0:
                rows.insert(draw(positions(rows)), list(rows[row]))
            case 1:
                rows = rows[:row] + rows[row + 1 :] or [[]]
            case 2:
                rows = [each[:column] + each[column + 1 :] for each in rows]
            case 3:
                rows = [list(each) for each in zip(*rows, strict=False)] or [[]]
            case 4:
                cell = draw(CELLS)
                rows = [rows[0], *([*each[:column], cell, *each[column + 1 :]] for each in rows[1:])]
            case _:
                rows[row][column : column + 1] = draw(st.lists(CELLS, max_size=2))
    return rows


@st.composite
def mutated_bytes(draw, data):
    data = text_of(data) if isinstance(data, list) else data
    data = data.encode() if isinstance(data, str) else data
    start = draw(positions(data))
    return data[:start] + draw(st.binary(max_size=3)) + data[start + draw(st.sampled_from([0, 1, 3, 50, 10**6])) :]


@st.composite
def mutated_tables(draw, rows):
    match draw(st.integers(0, 5)):
        case 0:
            return draw(mutated_bytes(SPELLINGS[draw(st.sampled_from(list(SPELLINGS)))](rows)))
        case 1:
            printable = [[re.sub(r"[\x00-\x1f]", "", cell) for cell in row] for row in draw(mutated_rows(rows))]
            return workbook_of({"Sheet1": printable})
    return text_of(draw(mutated_rows(rows)), draw(st.sampled_from(",;\t ")))


@st.composite
def mutated_manifests(draw):
    lines = list(MANIFEST)
    for _ in range(draw(st.integers(1, 2))):
        at = draw(positions(lines))
        match draw(st.integers(0, 4)):
            case 0:
                del lines[at]
            case 1:
                lines.insert(draw(positions(lines)), lines.pop(at))
            case 2:
                lines.insert(at, f"{draw(KEYS)} = {draw(VALUES)}")
            case _:
                lines[at] = f"{lines[at].split('=')[0].strip('[]')} = {draw(VALUES)}"
    text = "\n".join(lines)
    return draw(mutated_bytes(text)) if draw(st.integers(0, 5)) == 5 else text


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("mutated")


def load_or_refuse(folder):
    with suppress(windpm.InputError):
        problem = windpm.load(folder).problem
        if problem.allowed.any(axis=1).all():
            assert np.isfinite(problem.evaluate(problem.allowed.argmax(axis=1)[None]).values).all()


@EXAMPLES
@given(st.sampled_from(TABLES).flatmap(lambda name: st.fixed_dictionaries({name: mutated_tables(starter_rows(name))})))
def test_mutated_tables(folder, tables):
    load_or_refuse(write_starter(folder, **tables))


@EXAMPLES
@given(mutated_manifests())
def test_mutated_manifests(folder, manifest):
    write(write_starter(folder) / "windpm.toml", manifest)
    load_or_refuse(folder)


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    return windpm.load(write_starter(tmp_path_factory.mktemp("clean"))).problem.farm


@EXAMPLES
@given(mutated_tables(PLAN))
def test_mutated_plans(folder, farm, content):
    with suppress(windpm.InputError):
        for turbine, start, end in read_plan(write(folder / "plan.csv", content), farm):
            assert turbine in farm.turbines and 1 <= start <= min(end, farm.periods)
