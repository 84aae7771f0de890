import os

import pytest

from windpm_core import InputError
from windpm_core.engines.threads import thread_count


def test_the_environment_sets_the_threads(monkeypatch):
    monkeypatch.setenv("WINDPM_THREADS", "37")
    assert thread_count() == 37
    monkeypatch.delenv("WINDPM_THREADS")
    assert 1 <= thread_count() <= os.cpu_count()


@pytest.mark.parametrize("given", ["0", "-1", "two"])
def test_a_bad_count_is_named(monkeypatch, given):
    monkeypatch.setenv("WINDPM_THREADS", given)
    with pytest.raises(InputError, match=f"WINDPM_THREADS is '{given}'"):
        thread_count()
