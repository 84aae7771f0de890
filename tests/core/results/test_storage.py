import csv
import json
import math

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.building import small_farm
from support.results import assert_same_result, quick_result
from windpm_core import Breach, Farm, InputError, Limit, Order, Outage, Result, StartValue, Verdict
from windpm_core.results.bounds import Bound
from windpm_core.results.diagnosis import Diagnosis, Relaxation
from windpm_core.results.replays import DeadlineRisk, Replay, ReplayedYear, Spread
from windpm_core.results.result import Measure
from windpm_core.results.storage import read_result, write_result


@pytest.fixture(scope="module")
def result():
    return quick_result()


@pytest.fixture
def folder(result, tmp_path):
    write_result(result, tmp_path)
    return tmp_path


def made(farm, starts, forms=(), **fields):
    return Result(
        status="feasible",
        stop_reason="finished",
        objectives=(Measure("cost", False),),
        front=np.arange(len(starts))[:, None] / 3,
        starts=np.array(starts, dtype=np.int64).reshape(-1, len(farm.jobs)),
        farm=farm,
        forms=tuple(form.fitted(farm) for form in forms),
        **fields,
    )


def rows(file):
    with file.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def edit_record(folder, change):
    document = json.loads((folder / "result.json").read_text())
    change(document)
    (folder / "result.json").write_text(json.dumps(document))


def test_a_result_reads_back_equal(result, folder):
    read = read_result(folder)
    assert_same_result(read, result)
    np.testing.assert_array_equal(read.farm.gross_reserve(), result.farm.gross_reserve())


def test_the_tables_hold_every_plan_in_full_precision(result, folder):
    header, *front = rows(folder / "front.csv")
    assert header == ["solution", "reliability", "cost"]
    assert [[*map(float, row)] for row in front] == [[n, *row] for n, row in enumerate(result.front.tolist(), 1)]
    header, *outages = rows(folder / "schedules.csv")
    assert header == ["solution", "turbine", "start", "end"]
    assert outages == [[*map(str, (n, *each))] for n in range(1, len(front) + 1) for each in result.plan(n)]


def test_records_read_back_equal_from_strict_json(tmp_path):
    verdict = Verdict((Outage("007", 1, 2),), {"cost": 0.1}, (Breach("crew", "too many", math.inf, ("007",), 2),))
    year = ReplayedYear(year=1999, energy_mwh=2.5, revenue=None, finish=None, unfinished=1)
    records = {
        "gaps": (None, math.inf),
        "bound": Bound(method="MILP", outline=((-math.inf,),), gaps=(np.float64(0.5), 0.0), objective="cost"),
        "diagnosis": Diagnosis(True, ("why",), ("crew",), (Relaxation("crew", "hire", 2.0, periods=(3,)),), verdict),
        "baseline": verdict,
        "replays": {
            "best": Replay(
                by_year=(year,),
                energy_mwh=Spread(1.0, 2.0, 3.0),
                revenue=None,
                finish_p50="2025-05-01",
                finish_p90=None,
                unfinished_chance=0.5,
                deadlines=(DeadlineRisk(turbine="007", deadline="2025-06-01", chance=0.25),),
            )
        },
    }
    write_result(made(small_farm(1, 2), [[0], [1]], **records), tmp_path)
    json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    read = read_result(tmp_path)
    assert {name: getattr(read, name) for name in records} == records


def test_names_stay_as_typed_and_never_become_formulas(tmp_path):
    names = ("007", "NA", "Süd 1", 'a,"b"', "=1+1")
    farm = Farm(names, 2, constants={"duration": 1}, turbine_columns={"../cable": list("abcde")})
    write_result(made(farm, [[0, 1, 0, 1, 0]]), tmp_path)
    *plain, formula = (row[1] for row in rows(tmp_path / "schedules.csv")[1:])
    assert tuple(plain) == names[:-1] and not formula.startswith("=")
    read = read_result(tmp_path).farm
    assert read.turbines == names and read.labels("../cable").tolist() == list("abcde")


def test_spread_arrays_are_stored_slim(tmp_path):
    farm = small_farm(3, 300, matrix={"duration": np.tile(np.arange(300) % 2 + 1, (3, 1))})
    forms = [
        Limit("crew", np.inf, while_active=[1, 2, 3], profile=[[1, 1], [1], [1]]),
        StartValue("fees", at_end=4),
        Order([(0, 1), (0, 1)]),
        Order([]),
    ]
    result = made(farm, [[0, 257, 298]], forms)
    write_result(result, tmp_path)
    assert_same_result(read_result(tmp_path), result)
    with np.load(tmp_path / "arrays.npz", allow_pickle=False) as arrays:
        assert max(values.size for values in arrays.values()) == 300


def test_a_result_without_plans_reads_back(tmp_path):
    result = attrs.evolve(made(small_farm(2, 3), []), status="infeasible")
    write_result(result, tmp_path)
    assert_same_result(read_result(tmp_path), result)


@pytest.mark.parametrize("name", ["front.csv", "schedules.csv", "arrays.npz", "result.json"])
@pytest.mark.parametrize("kept", [None, 0, 0.4])
def test_a_missing_or_cut_file_is_named(folder, name, kept):
    content = (folder / name).read_bytes()
    (folder / name).unlink()
    if kept is not None:
        (folder / name).write_bytes(content[: int(len(content) * kept)])
    with pytest.raises(InputError, match=name):
        read_result(folder)


def test_a_table_that_a_spreadsheet_saved_again_costs_no_plan(result, folder):
    front = folder / "front.csv"
    front.write_bytes(front.read_bytes().replace(b"\n", b"\r\n"))
    assert read_result(folder).notes == result.notes
    front.write_text("\n".join(";".join(cell[:4] for cell in row) for row in rows(front)))
    read = read_result(folder)
    np.testing.assert_array_equal(read.front, result.front)
    assert "front.csv was changed" in read.notes[-1]


def test_a_newer_format_is_refused_and_an_unknown_key_is_not(result, folder):
    edit_record(folder, lambda document: document.update(added_later=1))
    assert_same_result(read_result(folder), result)
    edit_record(folder, lambda document: document.update(format=3))
    with pytest.raises(InputError, match=r"format 3.*upgrade windpm"):
        read_result(folder)


def test_a_mutated_record_opens_or_is_refused(folder):
    original = (folder / "result.json").read_text()

    @given(st.data(), st.sampled_from([None, -1, 10**30, 0.5, "", "x", [], [1], {}, {"a": []}]))
    def check(data, value):
        document = here = json.loads(original)
        while True:
            key = data.draw(st.sampled_from(list(here) if isinstance(here, dict) else range(len(here))))
            if not (here[key] and isinstance(here[key], dict | list) and data.draw(st.integers(0, 3))):
                break
            here = here[key]
        here[key] = value
        (folder / "result.json").write_text(json.dumps(document))
        try:
            read = read_result(folder)
        except InputError as error:
            assert "result.json" in str(error)
        else:
            assert len(read.plan(1)) == len(read.farm.turbines)

    check()
