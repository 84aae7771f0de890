"""The shell of every report: one HTML file that holds its styles, scripts, data and chart library."""

import json
import math
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from windpm_core.errors import WindpmError
from windpm_core.wording import counted, figure, listed

_HERE = Path(__file__).parent


def render_page(
    template: Path,
    *,
    title: str,
    data: object = None,
    styles: Sequence[Path] = (),
    scripts: Sequence[Path] = (),
    **context: Any,
) -> str:
    """Fill a Jinja2 template that extends "shell.html" and its block `body`. Whatever it shows is escaped.

    The scripts run in order, as one module, after shell.js, where `data` arrives. Without any, Plotly is left out.
    """
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, _HERE]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(figure=figure, counted=counted, listed=listed)
    shell = {"style": _joined([_HERE / "shell.css", *styles])}
    if scripts:
        shell |= {"plotly": _plotly(), "data": _embeddable(data), "script": _joined([_HERE / "shell.js", *scripts])}
    return environment.get_template(template.name).render(title=title, shell=shell, **context)


def _joined(files: Sequence[Path]) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def _plotly() -> str:
    """Read from the package's folder, since importing it would cost more than the rest of the page."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise WindpmError("the report needs the package plotly; install it with `pip install plotly`")
    return _joined([Path(spec.origin).parent / "package_data" / "plotly.min.js"])


def _embeddable(data: object) -> str:
    """JSON in which no text can end its script element."""
    return json.dumps(_finite(data), separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")


def _finite(value: object) -> object:
    """JSON has no NaN and no infinity, so they become null."""
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
