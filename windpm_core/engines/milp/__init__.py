"""The problem as a mixed-integer program, built from forms alone. HiGHS loads only when one is solved."""

from windpm_core.engines.milp.model import verdicts

__all__ = ["verdicts"]
