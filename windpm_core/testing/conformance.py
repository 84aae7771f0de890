"""Running a plugin's checks on drawn farms, and shrinking what fails."""

import traceback
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import cache
from random import Random
from typing import Any

import attrs
import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import Flaky, NoSuchExample, Unsatisfiable

from windpm_core.engines.quick_checks import quick_checks
from windpm_core.errors import InputError, PluginError
from windpm_core.interfaces import Optimizer, Plugin
from windpm_core.model.farm import Farm
from windpm_core.operations.dispatcher import Dispatcher
from windpm_core.testing.campaigns import FIRST_DAY
from windpm_core.testing.cases import Case, Fault
from windpm_core.testing.kinds import KINDS, Check, Kind, companies
from windpm_core.testing.rule_checks import culprits_match, names_culprits
from windpm_core.testing.seasons import SiteCase, site_cases
from windpm_core.testing.showing import shown
from windpm_core.testing.strategies import Subject, broken_plans, plugin_for, unvetted_farms
from windpm_core.wording import unknown

_NOT_VACUOUS = "not_vacuous"
_PHASES = (hypothesis.Phase.generate, hypothesis.Phase.shrink)
_PATIENCE = 3
_HINT = "Is every column that it reads in `needs`? If its parameters name turbines or periods, pass `lambda farm: ...`."
_JOBS_HINT = (
    "Forms, schedules and plans are by job. Does it use `farm.turbines`, `index` or `per_turbine` where it means "
    "`farm.jobs`, `job_index` or `per_job`? See 'Taking jobs' in docs/plugins.md."
)


def check_plugin(
    plugin: Subject,
    expected: Callable[..., Any] | None = None,
    *,
    examples: int | None = None,
    seed: int = 0,
    skip: Collection[str] = (),
    jobs: bool | None = None,
) -> None:
    """Run the conformance checks on a constraint, objective, attitude, optimizer or dispatcher.

    Args:
        plugin: An instance. If its parameters name turbines or periods, a function that makes one from a `Farm`.
        expected: Your own plain version of the plugin, to compare it with. For a constraint, `expected(farm, plan)`
            returns whether the rule holds. For an objective it returns the value. For an attitude, `expected(farm)`
            returns the exponents. An optimizer or a dispatcher takes none.
        examples: How many farms to draw. By default 100, or 25 for an optimizer and 40 for a dispatcher.
        seed: The seed of the draws.
        skip: The names of checks that do not apply to this plugin.
        jobs: Whether half of the farms have a jobs table. By default they do if the plugin sets `takes_jobs`, unless
            it is a built-in one and you give `expected`.

    Raises:
        AssertionError: A check failed. The message shows a small farm and plan on which it does.
    """
    __tracebackhide__ = True
    trial = _Trial.of(plugin, expected, examples, seed, skip, jobs)
    for failure in trial.first_failure(trial.names).values():
        raise AssertionError(failure)


def plugin_checks(
    plugin: Subject,
    expected: Callable[..., Any] | None = None,
    *,
    examples: int | None = None,
    seed: int = 0,
    skip: Collection[str] = (),
    jobs: bool | None = None,
) -> list[Callable[[], None]]:
    """The checks of `check_plugin` as named functions, for `pytest.mark.parametrize`.

    Args:
        plugin: As in `check_plugin`.
        expected: As in `check_plugin`.
        examples: As in `check_plugin`.
        seed: As in `check_plugin`.
        skip: As in `check_plugin`.
        jobs: As in `check_plugin`.
    """
    trial = _Trial.of(plugin, expected, examples, seed, skip, jobs)
    failures = cache(trial.all_failures)

    def named(name: str) -> Callable[[], None]:
        def check() -> None:
            __tracebackhide__ = True
            if name in failures():
                raise AssertionError(failures()[name])

        check.__name__ = name
        return check

    return [named(name) for name in trial.names]


@attrs.frozen
class _Trial:
    """The checks to run on one plugin, with their settings."""

    subject: Subject
    sample: Plugin
    kind: Kind
    checks: dict[str, Check]
    names: list[str]
    expected: Callable[..., Any] | None
    examples: int
    seed: int
    jobs: bool

    @classmethod
    def of(
        cls,
        subject: Subject,
        expected: Callable[..., Any] | None,
        examples: int | None,
        seed: int,
        skip: Collection[str],
        jobs: bool | None,
    ) -> "_Trial":
        dates = [FIRST_DAY + timedelta(day) for day in range(7)]
        sample = plugin_for(subject, Farm(["T1", "T2", "T3", "T4"], 7, constants={"duration": 1}, dates=dates))
        if getattr(sample, "kind", None) not in KINDS or not attrs.has(type(sample)):
            raise TypeError(f"expected an attrs class's instance that is one of {', '.join(KINDS)}, not {sample!r}")
        kind = KINDS[sample.kind]
        checks = {check.__name__: check for check in kind.checks}
        if names_culprits(sample):
            checks[culprits_match.__name__] = culprits_match
        if expected:
            if isinstance(sample, Dispatcher):
                raise TypeError("a dispatcher takes no `expected`: the simulator judges its orders")
            if not kind.against_expected:
                raise TypeError("an optimizer takes no `expected`: it is compared with every schedule there is")
            checks["as_expected"] = kind.against_expected
        names = [*checks, _NOT_VACUOUS]
        skip = [skip] if isinstance(skip, str) else skip
        for name in set(skip) - set(names):
            raise ValueError(unknown("check", name, names))
        names = [name for name in names if name not in skip]
        if jobs is None:
            # A user's function may be older than the built-in's declaration, and written by turbine.
            jobs = sample.takes_jobs and not (expected and type(sample).__module__.startswith("windpm_plugins."))
        return cls(subject, sample, kind, checks, names, expected, examples or kind.examples, seed, jobs)

    def heading(self, check: str) -> str:
        return f"{self.sample.name} fails the check '{check}': "

    def all_failures(self) -> dict[str, str]:
        """Every failed check's message, by name. After a failure, the search is repeated for the remaining checks."""
        failures: dict[str, str] = {}
        while (rest := [name for name in self.names if name not in failures]) and (found := self.first_failure(rest)):
            failures |= found
        return failures

    def first_failure(self, names: Sequence[str]) -> dict[str, str]:
        """The message of the first check that fails, by its name. Empty if all pass."""
        return self._failure_on(names, jobs=False) or (self._failure_on(names, jobs=True) if self.jobs else {})

    def _failure_on(self, names: Sequence[str], *, jobs: bool) -> dict[str, str]:
        """Farms with and without jobs are searched apart, so that a plugin cannot pass by refusing all of one sort."""
        search = _Search(self, [name for name in names if name != _NOT_VACUOUS])
        random = Random(self.seed)
        settings = hypothesis.settings(
            max_examples=-(-self.examples // 2) if self.jobs else self.examples,
            database=None,
            deadline=None,
            phases=_PHASES,
            verbosity=hypothesis.Verbosity.quiet,
        )
        for size in self.kind.sizes:
            # A plugin with hidden state is flaky to Hypothesis, and a failure like any other here.
            with suppress(NoSuchExample, Unsatisfiable, Flaky):
                hypothesis.find(_cases(self, size, jobs), search.fails, settings=settings, random=random)
            unseen = [situation for situation in self.kind.must_cover if situation not in search.seen]
            if search.smallest or not unseen or not search.taken:
                break
        if search.smallest:
            return {next(iter(search.names), _NOT_VACUOUS): search.smallest[1]}
        sort, hint = (" that has jobs", _JOBS_HINT) if jobs else ("", _HINT)
        if not search.taken:
            refusal = f"{self.sample.name} refused every farm{sort}, the last with\n\n{search.refusal}\n\n{hint}"
            return dict.fromkeys(names, refusal)
        if unseen and _NOT_VACUOUS in names:
            vacuity = f"in {search.taken} farms{' with jobs' * jobs} the run never saw {' or '.join(unseen)}"
            return {_NOT_VACUOUS: self.heading(_NOT_VACUOUS) + vacuity}
        return {}


@st.composite
def _cases(draw: st.DrawFn, trial: _Trial, size: tuple[int, int], jobs: bool) -> Callable[[], Case | SiteCase]:
    if isinstance(trial.sample, Dispatcher):
        return draw(site_cases(trial.subject, size[0], jobs))
    company = draw(companies(trial.sample, jobs))
    farm = draw(unvetted_farms([trial.subject, *company], *size, jobs))
    broken_plan = draw(broken_plans(farm))
    return lambda: Case(plugin_for(trial.subject, farm), farm, broken_plan, trial.expected, company)


@attrs.define
class _Search:
    """The search for a counterexample: what it has seen so far, and the smallest failure."""

    trial: _Trial
    names: list[str]
    seen: set[str] = attrs.field(factory=set)
    taken: int = 0
    refused: int = 0
    refusal: str = ""
    smallest: tuple[int, str] | None = None

    def fails(self, make_case: Callable[[], Case | SiteCase]) -> bool:
        case, name = make_case(), next(iter(self.names), _NOT_VACUOUS)
        try:
            hypothesis.assume(not _is_hopeless(case))
            for name in self.names:
                self.trial.checks[name](case)
            self.seen.update(self.trial.kind.coverage(case))
        except InputError as error:
            self.refusal, self.refused = str(error), self.refused + 1
            # A rule that is written by turbine refuses every farm with jobs, and Hypothesis would try a thousand.
            hypothesis.assume(case.farm.job_table and not self.taken and self.refused > _PATIENCE * self.trial.examples)
            return False
        except (Fault, PluginError) as error:
            # Shrinking sticks to the check that failed first.
            self.names = self.names and [name]
            text = f"{self.trial.heading(name)}{error}{_where(error)}\n\n{_example(case, error)}"
            text += f"\n\n{_JOBS_HINT}" if case.farm.job_table and isinstance(error, PluginError) else ""
            if not self.smallest or case.farm.duration.size <= self.smallest[0]:
                self.smallest = case.farm.duration.size, text
            return True
        self.taken += 1
        return False


def _is_hopeless(case: Case | SiteCase) -> bool:
    """The core never starts a search that a quick check has shown to be hopeless."""
    return isinstance(case, Case) and isinstance(case.plugin, Optimizer) and bool(quick_checks(case.problem))


def _example(case: Case | SiteCase, error: Exception) -> str:
    if isinstance(case, Case):
        return shown(case, getattr(error, "plan", None))
    return getattr(error, "scene", "") or repr(case.plugin)


def _where(error: BaseException) -> str:
    """The line of the plugin's own code that raised an exception."""
    frames = traceback.extract_tb(error.__cause__.__traceback__) if error.__cause__ else []
    core = __file__.rpartition("testing")[0]
    own = [frame for frame in frames if not frame.filename.startswith(core) and "contextlib" not in frame.filename]
    return f"\n\n{traceback.format_list(own[:1])[0].rstrip()}" if own else ""
