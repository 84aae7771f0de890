"""A column that only a dispatcher reads."""

import json

import windpm
from support.sites import KEYS, write_site

PLUGIN = """
import attrs
from windpm_core import Column, Dispatcher, Queue, hookimpl

@attrs.frozen
class Ranked(Dispatcher):
    needs = (Column("rank", "turbine"),)

    def policy(self, season):
        return Queue(season.farm.per_job("rank").argsort())

@hookimpl
def windpm_register():
    return [Ranked]
"""


def test_it_counts_as_used(tmp_path):
    write_site(tmp_path, {"layout.csv": "id,rank,spare\nA,2,1\nB,1,1\n", "ranked.py": PLUGIN})
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in KEYS.items())
    tables = f'[farm]\nuse = "site"\n{keys}[[objective]]\nuse = "lost-revenue"\n[dispatcher]\nuse = "Ranked"\n'
    (tmp_path / "windpm.toml").write_text(f'plugins = ["ranked.py"]\n{tables}')
    notes = windpm.load(tmp_path, allow_local_plugins=True).notes
    assert [note.rpartition(": ")[2] for note in notes if "nothing reads" in note] == ["nothing reads 'spare'"]
