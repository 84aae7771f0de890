"""A separate Python environment that borrows this one's packages, so that installing into it takes no network."""

import os
import shlex
import site
import subprocess
import sysconfig
import venv
from importlib.util import find_spec

_COMMANDS = {
    "pip": '-m pip "$@" --no-index --no-build-isolation --disable-pip-version-check --no-cache-dir',
    "pytest": '-m pytest "$@"',
    "windpm": '-m windpm "$@"',
}
# As in conftest.py: what Hypothesis draws must not depend on the modules that it takes for local.
_PYTEST_PLUGIN = """
import gc
from hypothesis.internal.conjecture import providers

providers.is_local_module_file = lambda _: False

def pytest_sessionfinish():
    gc.freeze()
"""
_FEWER_COLLECTIONS = "import atexit, gc; gc.set_threshold(10_000, 10, 1000); atexit.register(gc.freeze)\n"
# Otherwise pytest rewrites the asserts in all of Hypothesis and xdist, each time that it starts.
_PYTEST_OPTIONS = "--assert=plain -p no:xdist"


class Environment:
    def __init__(self, folder):
        venv.create(folder, symlinks=True, with_pip=not find_spec("pip"))
        self.folder = folder
        own = sysconfig.get_path("purelib", "venv", vars={"base": str(folder)})
        # addsitedir, unlike a bare path, also follows the borrowed folder's .pth files, such as an editable windpm's.
        borrowed = "".join(f"import site; site.addsitedir({path!r})\n" for path in site.getsitepackages())
        (folder / own / "borrowed.pth").write_text(borrowed + _FEWER_COLLECTIONS)
        (folder / own / "steady_draws.py").write_text(_PYTEST_PLUGIN)
        for name, arguments in _COMMANDS.items():
            script = folder / "bin" / name
            script.write_text(f"#!/bin/sh\nexec {shlex.quote(str(folder / 'bin' / 'python'))} {arguments}\n")
            script.chmod(0o755)

    def run(self, script, cwd):
        """Run shell lines with this environment's python, pip, pytest and windpm, and return what they print."""
        variables = {key: value for key, value in os.environ.items() if not key.startswith(("PYTEST_", "PYTHONPATH"))}
        variables["PATH"] = f"{self.folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
        variables |= {"PY_COLORS": "0", "PYTEST_PLUGINS": "steady_draws", "PYTEST_ADDOPTS": _PYTEST_OPTIONS}
        done = subprocess.run(
            ["bash", "-ec", script], cwd=cwd, env=variables, capture_output=True, text=True, timeout=900
        )
        assert done.returncode == 0, f"{script}\n{done.stdout}\n{done.stderr}"
        return done.stdout
