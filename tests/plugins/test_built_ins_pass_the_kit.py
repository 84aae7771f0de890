"""Every installed constraint, objective, attitude, optimizer and dispatcher, so that none can be forgotten."""

import pytest

import windpm
from windpm.discovery import installed
from windpm_core.testing import check_plugin

# Where the defaults state no rule, or ask for a long search.
PARAMETERS = {
    "priority": lambda farm: {"pairs": [farm.jobs[:2], (farm.jobs[-1], farm.jobs[1])][: len(farm.jobs) - 1]},
    "budget": lambda farm: {"limit": 900},
    "exclusion": lambda farm: {"groups": [{"turbines": farm.turbines[:2]}, {"turbines": farm.turbines, "at_most": 2}]},
    "explicit": lambda farm: {"exponents": [period / 2 for period in range(farm.periods)]},
    "greenhouse-gas": lambda farm: {"limit_kg": 900, "vessel_rate": 1e-4, "helicopter_rate": 2e-3, "person_kg": 80},
    "supply-demand": lambda farm: {"margin": 0.25},
    "pymoo-nsga2": lambda farm: {"population": 12, "generations": 12},
    "platypus-nsga2": lambda farm: {"population": 12, "generations": 12},
    "anneal": lambda farm: {"effort": 0.05},
}
KINDS = ("constraint", "objective", "attitude", "optimizer", "dispatcher")
BUILT_INS = [info for info in windpm.plugins() if info.package == "windpm" and info.kind in KINDS]


def test_every_built_in_loads():
    assert not [broken for broken in installed().broken if broken.package == "windpm"]
    assert set(PARAMETERS) < {info.name for info in BUILT_INS}


@pytest.mark.parametrize("info", BUILT_INS, ids=lambda info: info.name)
def test_built_in_passes_the_kit(info):
    parameters = PARAMETERS.get(info.name, lambda farm: {})
    examples = {"optimizer": 12, "attitude": 10, "dispatcher": 8}.get(info.kind, 20)
    check_plugin(lambda farm: windpm.plugin(info.name, **parameters(farm)), examples=examples)
