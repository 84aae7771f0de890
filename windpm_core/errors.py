"""The errors that a user is meant to read."""

from collections.abc import Iterator
from contextlib import contextmanager

_FAULTS_SHOWN = 30


class WindpmError(Exception):
    """A failure with a message for the user, as opposed to a bug in windpm."""


class InputError(WindpmError):
    """Bad input.

    Args:
        *faults: One message for each fault. It names the place and the cause.
    """

    @property
    def faults(self) -> tuple[str, ...]:
        """The messages, each once."""
        return tuple(dict.fromkeys(self.args))

    def __str__(self) -> str:
        hidden = len(self.faults) - _FAULTS_SHOWN
        return "\n".join([*self.faults[:_FAULTS_SHOWN], *([f"... and {hidden} more"] if hidden > 0 else [])])


class RuledOutError(InputError):
    """The input is well formed, but its dates or limits leave some job no day to be done on."""


class PluginError(WindpmError):
    """A plugin raised an exception, or returned what its interface forbids."""


@contextmanager
def blamed_on(plugin: str) -> Iterator[None]:
    """Add the plugin's name to an `InputError` raised inside, and turn any other exception into a `PluginError`."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f if f.startswith(f"{plugin}:") else f"{plugin}: {f}" for f in error.faults)) from None
    except PluginError:
        raise
    except Exception as error:
        raise PluginError(f"the plugin '{plugin}' failed: {type(error).__name__}: {error}") from error
