"""Real installs with pip, outside the checkout: the tutorial's package, the scaffolds and windpm's own wheel."""

import json
import re
import zipfile
from collections import Counter

import numpy as np
import pytest

import windpm
from support import ROOT
from support.environments import Environment
from support.sites import KEYS, weather, write_site
from windpm_core.engines.compiled.packing import pack

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(\w+)\n(.*?)^```$", TUTORIAL, flags=re.MULTILINE | re.DOTALL)
KINDS = ("constraint", "objective", "attitude", "optimizer", "dispatcher")
OPTIMIZERS = ("anneal", "highs", "pymoo-nsga2", "platypus-nsga2")


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("environment"))


def follow_the_tutorial(environment, folder):
    printed = ""
    for language, code in BLOCKS:
        if named := re.match(r"# file: (.*)\n", code):
            (folder / named[1]).write_text(code[named.end() :])
        elif language == "sh":
            script = re.sub(r"(?m)^(.*)  # exits (\d)$", r"code=0; \1 || code=$?; test $code = \2", code)
            printed += environment.run(script, folder)
    return printed


def most_down_on_one_cable(result):
    """The tutorial's turbines are named by their cable."""
    plans = (result.plan(solution + 1) for solution in range(len(result.front)))
    downs = (Counter((name[0], t) for name, start, end in plan for t in range(start, end + 1)) for plan in plans)
    return max(max(down.values()) for down in downs)


def test_the_tutorials_package_changes_the_front_under_every_optimizer(environment, tmp_path):
    printed = follow_the_tutorial(environment, tmp_path)
    assert re.search(r"\b10 passed\b", printed)
    assert re.search(r"cable-cap: period \d+ needs \d outages on cable \w+, 1 available", printed)
    assert "cable-cap" not in [plugin.name for plugin in windpm.plugins()]

    without = tmp_path / "farm" / "without.toml"
    without.write_text((tmp_path / "farm" / "windpm.toml").read_text().rpartition("[[constraint]]")[0])
    for name in OPTIMIZERS:
        after = windpm.open_result(tmp_path / f"after-{name}")
        same = {key: value for key, value in after.manifest["optimizer"].items() if value is not None}
        before = windpm.solve(without, overrides={"optimizer": same})
        assert same["use"] == name
        assert most_down_on_one_cable(before) > most_down_on_one_cable(after) == 1
        assert before.front.tolist() != after.front.tolist()


def test_the_tutorials_constraint_is_short_and_gives_the_search_the_same_work_as_a_built_in():
    (code,) = (code for _, code in BLOCKS if "class CableCap" in code)
    assert len(code.splitlines()) <= 25
    module = {"__name__": __name__}
    exec(code, module)
    farm = windpm.Farm("abcde", 9, turbine_columns={"cable": list("xxyyy")}, constants={"duration": 2, "cost": 1})
    built_in = windpm.plugin("exclusion", groups=[{"turbines": list("ab")}, {"turbines": list("cde")}])
    ours, theirs = (
        pack(windpm.Problem(farm, [windpm.plugin("cost")], [rule])) for rule in (module["CableCap"](), built_in)
    )
    assert len(ours.uses) == 5
    np.testing.assert_equal(ours._asdict(), theirs._asdict())


def test_each_scaffold_installs_and_passes_its_tests_untouched(environment, tmp_path):
    for kind in KINDS:
        windpm.new_plugin(tmp_path / kind, kind, f"my-{kind}")
    environment.run("pip install " + " ".join(f"./{kind}" for kind in KINDS), tmp_path)
    # All have the same settings, so one is tested from its own folder, and the others share a process.
    printed = environment.run(f"(cd {KINDS[0]}; pytest); pytest {' '.join(KINDS[1:])}", tmp_path)
    assert len(re.findall(r"^=+ \d+ passed in", printed, flags=re.MULTILINE)) == 2
    for kind in KINDS:
        assert re.search(rf"test_windpm_my_{kind}\.py \.+ ", printed)

    manifest = windpm.init(tmp_path / "farm", "starter")
    added = '[[constraint]]\nuse = "my-constraint"\n[[objective]]\nuse = "my-objective"\n'
    manifest.write_text(f"{manifest.read_text()}\n{added}")
    settings = "--set farm.constants.cranes=1 --set attitude.use=my-attitude --set optimizer.rounds=200"
    environment.run(f"windpm solve farm --optimizer my-optimizer {settings}", tmp_path)
    assert {f"windpm-my-{kind}" for kind in KINDS[:-1]} <= set(windpm.open_result(tmp_path / "result").versions)

    # A storm in the first week of the year keeps the dispatcher in port, so no trip is wasted.
    write_site(tmp_path, {"weather.csv": weather(wind=lambda time: 5, wave=lambda time: 9 * (time < "2021-01-08"))})
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in KEYS.items())
    (tmp_path / "site.toml").write_text(f'[farm]\nuse = "site"\n{keys}[[objective]]\nuse = "lost-revenue"\n')
    environment.run("windpm replay site.toml --dispatcher my-dispatcher --json > replay.json", tmp_path)
    (year,) = json.loads((tmp_path / "replay.json").read_text())["by_year"]
    assert (year["wasted_trips"], year["finish"]) == (0, "2027-01-11")


def test_windpms_own_wheel_is_complete_and_solves_an_example(tmp_path):
    # Its own environment, since the wheel would hide the checkout from the other tests.
    environment = Environment(tmp_path / "environment")
    environment.run(f"pip wheel --no-deps '{ROOT}'; pip install --no-deps --ignore-installed *.whl", tmp_path)
    packages = (ROOT / "windpm_core", ROOT / "plugins" / "windpm_plugins", ROOT / "registry" / "windpm")
    sources = {
        file.relative_to(package.parent).as_posix()
        for package in packages
        for file in package.rglob("*")
        if file.is_file() and not any(part.startswith((".", "__pycache__")) for part in file.relative_to(ROOT).parts)
    }
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert sources <= set(wheel.namelist())

    homes = "import windpm as a, windpm_core as b, windpm_plugins as c; print(a.__file__, b.__file__, c.__file__)"
    assert environment.run(f"python -c '{homes}'", tmp_path).count(str(environment.folder)) == 3
    solve = "windpm solve --example starter --optimizer pymoo-nsga2 --set optimizer.generations=3 --json"
    assert json.loads(environment.run(solve, tmp_path))["status"] == "feasible"
    assert (tmp_path / "result" / "report.html").exists()
