"""A tiny dated farm with awkward names, solved by trying every schedule."""

from datetime import date, timedelta

import attrs

import windpm
from support.enumeration import all_schedules
from windpm_core import Optimizer
from windpm_core.tables import write_csv

NAMES = ("</script><b>", "=1+1", "A;B,C", '$x^$ "Å" &lt;\\n')
FIRST_DAY = date(2027, 3, 1)

MANIFEST = """
format = 1
objective = [{ use = "reliability" }, { use = "cost" }]
constraint = [
  { use = "necessity" }, { use = "duration" }, { use = "weather" }, { use = "deadline" }, { use = "period" },
  { use = "priority", pairs = [["=1+1", "A;B,C"]] },
]

[farm]
turbines = "turbines.csv"
periods = "periods.csv"
currency = "EUR"
constants = { max_turbines = 2, monitoring_cost = 12.5 }
"""


@attrs.frozen(kw_only=True)
class Everything(Optimizer):
    name = "everything"
    takes_jobs = True

    def search(self, problem, run):
        return all_schedules(problem)


def awkward_manifest(folder):
    turbines = zip(NAMES, (2, 1, 1, 2), (8, 5, 3, 6), (None, 6, None, None), strict=True)
    write_csv(folder / "turbines.csv", ["turbine", "duration", "power_mw", "deadline"], turbines)
    days = [FIRST_DAY + timedelta(weeks=week) for week in range(8)]
    demand, cost = (1, 1, 2, 3, 5, 6, 7, 7), (990, 900, 720, 610, 450, 300, 210, 100)
    periods = zip(range(1, 9), days, [1] + [0] * 7, demand, cost, strict=True)
    write_csv(folder / "periods.csv", ["period", "date", "closed", "demand_mw", "equipment_cost"], periods)
    (folder / "windpm.toml").write_text(MANIFEST)
    return folder / "windpm.toml"


def solved(subject, **options):
    return windpm.solve(subject, optimizer=Everything(), **options)
