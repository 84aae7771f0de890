"""The paper's optimizer, on pymoo."""

import attrs

from windpm_core import hookimpl
from windpm_plugins.optimizers.nsga2 import NSGA2, Breeder


@attrs.frozen(kw_only=True)
class PymooNSGA2(NSGA2):
    """NSGA-II from pymoo, with the paper's settings as defaults."""

    name = "pymoo-nsga2"
    takes_jobs = True

    def breeder(self) -> Breeder:
        from windpm_plugins.optimizers.pymoo_nsga2.breeding import breed

        return breed


@hookimpl
def windpm_register() -> list[type[PymooNSGA2]]:
    return [PymooNSGA2]
