"""In TOML's double quotes, five letters after a backslash are valid escapes, which garble a Windows path."""

import pytest

import windpm
from support import cli
from windpm_core import InputError
from windpm_core.tables import resolve_path

HINT = "as a control character; write a Windows path in 'single quotes' or with /"


@pytest.mark.parametrize("name", ["turbines.csv", "new.csv", "book.xlsx#turbines", "farm.csv", "real.csv"])
def test_a_manifest_gets_a_hint_with_the_path_as_it_was_written(tmp_path, name):
    manifest = windpm.init(tmp_path)
    manifest.write_text(manifest.read_text().replace('"turbines.csv"', f'"data\\{name}"'))
    done = cli("check", manifest)
    assert done.exit_code == 2 and f'"data\\{name}"' in done.stderr and HINT in done.stderr


@pytest.mark.parametrize(
    ("example", "setting"),
    [
        ("starter", r'farm.periods=".\future.csv"'),
        ("starter", r'plugins=["my\rule.py"]'),
        ("site", r'farm.layout="a\b.csv"'),
    ],
)
def test_a_setting_gets_the_hint(example, setting):
    assert HINT in cli("check", "--example", example, "--set", setting).stderr


@pytest.mark.parametrize("text", [r'base = "my\farm.toml"', 'example = "starter"\n' + r'set.farm.turbines = "a\t.csv"'])
def test_a_study_gets_the_hint(tmp_path, text):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(InputError, match=HINT):
        windpm.study(tmp_path / "study.toml", tmp_path / "out")


def test_a_file_whose_name_has_a_tab_is_found(tmp_path):
    (tmp_path / "a\tb.csv").touch()
    assert resolve_path(tmp_path, "a\tb.csv\n") == tmp_path / "a\tb.csv"
