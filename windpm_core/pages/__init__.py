"""Rendering a report as one HTML file that contains its styles, scripts, data and chart library."""

import json
import math
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windpm_core.errors import WindpmError
from windpm_core.wording import counted, figure, listed, year_ranges

if TYPE_CHECKING:
    import jinja2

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
    """Render a page from a Jinja2 template. All text that the template inserts is HTML-escaped.

    Args:
        template: A template that extends "shell.html" and fills its block `body`.
        title: The page's title.
        data: Values for the scripts, which see them as the constant `data`. They must be convertible to JSON.
        styles: CSS files, which follow shell.css.
        scripts: JavaScript files, which run in order after shell.js, all as one module. Without any, the page has
            no data and no Plotly.
        **context: Further variables for the template.

    Returns:
        The page's HTML.
    """
    shell = {"style": _joined([_HERE / "shell.css", *styles])}
    if scripts:
        shell |= {
            "plotly": _plotly_script(),
            "data": _embeddable_json(data),
            "script": _joined([_HERE / "shell.js", *scripts]),
        }
    return _environment(template.parent).get_template(template.name).render(title=title, shell=shell, **context)


@cache
def _environment(folder: Path) -> "jinja2.Environment":
    """Return the environment of a folder's templates. It keeps them compiled, which is most of a page's time."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _HERE]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(figure=figure, counted=counted, listed=listed, year_ranges=year_ranges)
    return environment


def _joined(files: Sequence[Path]) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def _plotly_script() -> str:
    """Read plotly.min.js from the package's folder. Importing plotly would take longer than rendering the page."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise WindpmError("the report needs the package plotly; install it with `pip install plotly`")
    return _joined([Path(spec.origin).parent / "package_data" / "plotly.min.js"])


def _embeddable_json(data: object) -> str:
    """Return JSON with `<` escaped, so that no text in it can close the surrounding script element."""
    return json.dumps(_finite(data), separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")


def _finite(value: object) -> object:
    """Replace NaN and infinity by None, because JSON cannot represent them."""
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
