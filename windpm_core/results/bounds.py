"""What no plan can beat."""

import attrs


@attrs.frozen
class Bound:
    """An outer bound on the front."""

    method: str
    outline: tuple[tuple[float, ...], ...]
    """Points in natural sign for drawing. With two objectives, no plan lies beyond the line through them."""
    gaps: tuple[float, ...]
    """By solution: the most that a plan no worse in the other objectives can gain in `objective`, as a share."""
    objective: str
    statements: dict[str, str] = attrs.field(factory=dict)
    """In plain words, by the label of the highlighted plan."""
