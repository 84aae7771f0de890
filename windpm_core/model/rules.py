"""The rules that have a form, sorted by form."""

from collections.abc import Collection, Iterable
from functools import cached_property

from windpm_core.arrays import Bools
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Form, Limit, Order


class Rules:
    """The forms of some constraints on a farm. This is all that a question about feasibility needs.

    Args:
        farm: The farm that the forms were fitted to.
        forms: Fitted forms. Those of objectives are passed over.
    """

    def __init__(self, farm: Farm, forms: Iterable[Form]) -> None:
        self.farm, self.forms = farm, list(forms)
        self.windows = tuple(form for form in self.forms if isinstance(form, AllowedStarts))
        self.limits = tuple(form for form in self.forms if isinstance(form, Limit))
        self.orders = tuple(form for form in self.forms if isinstance(form, Order))

    @cached_property
    def allowed(self) -> Bools:
        """Shape (turbines, periods): True where an outage may start.

        Such an outage ends inside the horizon, and no `AllowedStarts` forbids it.
        """
        allowed: Bools = self.farm.ends <= self.farm.periods
        for window in self.windows:
            allowed &= window.allowed(self.farm)
        return allowed


def without(rules: Rules, plugins: Collection[str]) -> Rules:
    """The same rules, less those that the named plugins stated."""
    return Rules(rules.farm, (form for form in rules.forms if form.plugin not in plugins))
