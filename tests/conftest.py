import compileall
import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Seeded and untimed, so that a slow machine cannot change the outcome.
settings.register_profile(
    "windpm", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("windpm")
# Hypothesis also draws the literals of whichever local modules are imported, which depends on the tests run before.
providers.is_local_module_file = lambda path: False

# With the usual thresholds, full collections scan the objects of every library again and again.
gc.set_threshold(10_000, 10, 1000)
# The arrays are small, and idle threads of OpenBLAS spin in every process that imports NumPy or SciPy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Lines of progress come by the clock, so a slow machine would add them to what the tests read from standard error.
os.environ["WINDPM_PROGRESS"] = "0"

# The longest files go first, so that no worker is left alone with one at the end. The first compiles the search. The
# second does not need it, which keeps the other worker from compiling it too.
FIRST = (
    "test_anneal.py",
    "test_local_studies.py",
    "test_installing.py",
    "test_kills_and_interrupts.py",
    "test_docs.py",
    "test_report_in_browser.py",
    "test_cluster_studies.py",
)


def pytest_sessionstart(session):
    """Under PYTHONDONTWRITEBYTECODE, each process that a test starts would otherwise compile windpm's sources again."""
    if not hasattr(session.config, "workerinput"):
        for folder in ("windpm_core", "plugins/windpm_plugins", "registry/windpm"):
            compileall.compile_dir(Path(__file__).parents[1] / folder, quiet=2)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: FIRST.index(item.path.name) if item.path.name in FIRST else len(FIRST))
    gc.freeze()


def pytest_sessionfinish():
    gc.freeze()  # pytest and Python would end with several full collections.


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """Hand out whole files, in order, so that a file's fixtures are made once."""
    from xdist.scheduler import LoadFileScheduling

    config.option.loadscopereorder = False
    return LoadFileScheduling(config, log)
