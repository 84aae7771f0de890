"""A site's past weather, and what a plan would have lost in it."""

import attrs


@attrs.frozen(eq=False)
class History:
    years: tuple[int, ...]


@attrs.frozen
class Replay:
    years: tuple[int, ...]
