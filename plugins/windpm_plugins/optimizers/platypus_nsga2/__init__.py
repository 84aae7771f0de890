"""The paper's optimizer, on Platypus, which is under the GPL."""

import attrs

from windpm_core import hookimpl
from windpm_plugins.optimizers.nsga2 import NSGA2, Breeder


@attrs.frozen(kw_only=True)
class PlatypusNSGA2(NSGA2):
    """NSGA-II from Platypus, with the paper's settings as defaults."""

    name = "platypus-nsga2"
    takes_jobs = True

    def breeder(self) -> Breeder:
        from windpm_plugins.optimizers.platypus_nsga2.breeding import breed

        return breed


@hookimpl
def windpm_register() -> list[type[PlatypusNSGA2]]:
    return [PlatypusNSGA2]
