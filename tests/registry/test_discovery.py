"""Other people's plugins, broken ones included."""

import json
import sys
import textwrap

import pytest

import windpm
from support import cli
from windpm.discovery import installed

QUICK = ("--optimizer", "pymoo-nsga2", "--set", "optimizer.generations=2", "--set", "optimizer.population=10")
HEAD = "import attrs\nimport numpy as np\nfrom windpm_core import *\n"
FORMS = 'def forms(self, farm):\n    yield Limit("turbines down", 2, while_active=1)'


def source(body=FORMS, *, base="Constraint", name="extra", decorator="@attrs.frozen", hook="windpm_register"):
    members = textwrap.indent(f"name = {name!r}\n{body}", "    ")
    return f"{HEAD}{decorator}\nclass Extra({base}):\n{members}\n@hookimpl\ndef {hook}():\n    return [Extra]\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a package with one entry point on the path, as pip would."""
    site, modules = tmp_path / "site", []

    def install(package, code, point="extra"):
        modules.append(package.replace("-", "_"))
        record = site / f"{modules[-1]}-1.2.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
        (record / "entry_points.txt").write_text(f"[windpm]\n{point} = {modules[-1]}\n")
        (site / f"{modules[-1]}.py").write_text(code)
        monkeypatch.syspath_prepend(site)
        installed.cache_clear()

    yield install
    for module in modules:
        sys.modules.pop(module, None)
    installed.cache_clear()


@pytest.fixture
def manifest(tmp_path):
    return windpm.init(tmp_path / "farm", "starter")


def add(manifest, table="[[constraint]]", name="extra"):
    manifest.write_text(f'{manifest.read_text()}\n{table}\nuse = "{name}"\n')
    return manifest


def with_local_file(manifest, code, files='"rule.py"'):
    (manifest.parent / "rule.py").write_text(code)
    manifest.write_text(f"plugins = [{files}]\n{manifest.read_text()}")
    return add(manifest)


def refusal(*arguments):
    outcome = cli(*arguments)
    assert outcome.exit_code == 2
    return outcome.stderr


def test_another_packages_plugin_is_listed_used_and_recorded(install, manifest, tmp_path):
    install("their-rules", source())
    assert "[their-rules]" in cli("plugins").stdout
    assert cli("solve", add(manifest), *QUICK, "--out", tmp_path / "out").exit_code == 0
    assert windpm.open_result(tmp_path / "out").versions["their-rules"] == "1.2"


BROKEN = {
    "import error": ("import no_such_library", "No module named 'no_such_library'"),
    "syntax error": ("def (", "SyntaxError"),
    "exits": ("raise SystemExit(3)", "SystemExit"),
    "no hook": (HEAD, "offers no plugin"),
    "misspelt hook": (source(hook="windpm_regster"), "windpm_regster"),
    "instance": (source().replace("[Extra]", "[Extra()]"), "not a class derived"),
    "no interface": (source(base="Constraint.__mro__[1]"), "not a class derived"),
    "no forms": (source(""), "lacks forms()"),
    "no attrs": (source(decorator=""), "@attrs.frozen"),
    "name as a field": (source().replace("name =", "name: str ="), "without an annotation"),
    "needs without a comma": (source(f'needs = (Column("x", "turbine"))\n{FORMS}'), "tuple of columns"),
    "needs of names": (source(f'needs = ("x",)\n{FORMS}'), "tuple of columns"),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_plugin_is_reported_with_its_package_and_stops_only_its_users(fault, install, manifest):
    code, cause = BROKEN[fault]
    install("their-rules", code)
    listing = cli("plugins")
    assert listing.exit_code == 0
    assert cli("check", manifest).exit_code == 0
    for message in (listing.stderr, refusal("check", add(manifest))):
        assert "'extra' from their-rules is broken" in message
        assert cause in message


def test_a_broken_package_is_named_when_its_entry_point_bears_another_name(install, manifest):
    install("their-rules", "import no_such_library", point="all-of-them")
    assert "'all-of-them' from their-rules is broken" in refusal("check", add(manifest))


def test_what_a_plugin_prints_on_import_stays_out_of_json(install):
    install("their-rules", f"print('hello')\n{source()}")
    assert "extra" in [plugin["name"] for plugin in json.loads(cli("plugins", "--json").stdout)["plugins"]]


def test_two_plugins_of_one_name_are_an_error_naming_both(install, manifest):
    install("their-rules", source())
    install("other-rules", source())
    assert cli("check", manifest).exit_code == 0
    for message in (cli("plugins").stderr, refusal("plugins", "extra"), refusal("check", add(manifest))):
        assert "their-rules" in message
        assert "other-rules" in message


def test_no_package_replaces_a_built_in_silently(install, manifest):
    install("their-rules", source(name="cost"))
    assert "'cost', from windpm (class Cost) and their-rules (class Extra)" in refusal("check", manifest)


MISBEHAVING = {
    "forms raise": ("Constraint", "def forms(self, farm):\n    return 1 / 0", "ZeroDivisionError"),
    "nan in a form": ("Constraint", FORMS.replace("2", "np.nan"), "NaN"),
    "batch raises": ("BatchConstraint", "def violations(self, farm, schedules):\n    return {}['x']", "KeyError"),
    "nan violation": ("BatchConstraint", "def violations(self, farm, s):\n    return s.starts[:, 0] * np.nan", "NaN"),
    "nan value": ("BatchObjective", "def values(self, farm, s):\n    return s.starts[:, 0] * np.nan", "NaN"),
    "nan in a curve": ("Objective", "def forms(self, farm):\n    yield PeriodCurve(lambda mw: mw * np.nan)", "NaN"),
}


@pytest.mark.parametrize("optimizer", ["anneal", "pymoo-nsga2", "platypus-nsga2", "highs"])
@pytest.mark.parametrize("fault", MISBEHAVING)
def test_an_exception_or_nan_during_a_solve_names_the_plugin(fault, optimizer, install, manifest, tmp_path):
    base, body, cause = MISBEHAVING[fault]
    install("their-rules", source(body, base=base))
    add(manifest, "[[objective]]" if "Objective" in base else "[[constraint]]")
    message = refusal("solve", manifest, "--optimizer", optimizer, "--out", tmp_path / "out")
    if optimizer == "highs" and "Batch" in base:
        assert "extra has none" in message
    else:
        assert "the plugin 'extra' failed" in message
        assert cause in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("base", "body", "option"),
    [
        ("Attitude", "def exponents(self, farm):\n    return np.full(farm.periods, np.nan)", "attitude.use=extra"),
        ("Optimizer", "def search(self, problem, run):\n    return 1 / 0", "optimizer.use=extra"),
        ("Optimizer", "def search(self, problem, run):\n    return np.full((1, 8), np.nan)", "optimizer.use=extra"),
    ],
)
def test_a_failing_attitude_or_optimizer_is_named(base, body, option, install, manifest, tmp_path):
    install("their-rules", source(body, base=base))
    assert "the plugin 'extra'" in refusal("solve", manifest, "--set", option, "--out", tmp_path / "out")


def test_a_local_file_runs_only_with_the_flag(manifest, tmp_path):
    trace = tmp_path / "ran"
    with_local_file(manifest, f"open({str(trace)!r}, 'w').close()\n{source()}")
    for command in (("check",), ("solve", "--out", tmp_path / "out")):
        assert "--allow-local-plugins" in refusal(*command, manifest)
    assert not trace.exists()
    assert cli("solve", manifest, *QUICK, "--allow-local-plugins", "--out", tmp_path / "out").exit_code == 0
    assert trace.exists()
    assert "rule.py" in windpm.open_result(tmp_path / "out").inputs
    assert "extra" not in [plugin.name for plugin in windpm.plugins()]


def test_a_local_file_is_read_afresh_after_an_edit_and_may_be_listed_twice(manifest):
    with_local_file(manifest, source(), '"rule.py", "./rule.py"')
    for ceiling in (2, 3):
        (manifest.parent / "rule.py").write_text(source(FORMS.replace("2", str(ceiling))))
        assert windpm.load(manifest, allow_local_plugins=True).problem.limits[-1].ceiling[0] == ceiling
    assert not (manifest.parent / "__pycache__").exists()


@pytest.mark.parametrize(
    ("code", "files", "said"),
    [
        ("\n\n1 / 0", '"rule.py"', "rule.py, line 3: cannot be loaded as a plugin: ZeroDivisionError"),
        ("\ndef (", '"rule.py"', "line 2"),
        (source(), '"rules.py"', "rules.py"),
        (source(), '"turbines.csv"', "no such Python file"),
        (source(name="period"), '"rule.py"', "windpm (class Period) and rule.py (class Extra)"),
    ],
)
def test_a_bad_local_file_is_a_clear_error(code, files, said, manifest):
    assert said in refusal("check", with_local_file(manifest, code, files), "--allow-local-plugins")


@pytest.mark.parametrize("takes_jobs", [False, True])
def test_the_catalogue_marks_a_plugin_that_takes_no_jobs(install, takes_jobs):
    install("extra-rule", source(f"takes_jobs = {takes_jobs}\n{FORMS}"))
    (line,) = (line for line in cli("plugins").stdout.splitlines() if "[extra-rule]" in line)
    marks = ["(takes no jobs table)" in line, "a jobs table refuses it" in cli("plugins", "extra").stdout]
    assert marks == [not takes_jobs] * 2
    assert json.loads(cli("plugins", "extra", "--json").stdout)["plugins"][0]["takes_jobs"] is takes_jobs
