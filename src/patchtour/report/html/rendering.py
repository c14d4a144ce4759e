"""Self-contained HTML pages. Their policy forbids scripts and every request."""

from typing import Any

import jinja2
from markupsafe import Markup

from patchtour import __version__
from patchtour.report.wording import number, plain


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("patchtour.report.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else plain(value),
    )
    environment.filters["number"] = number
    return environment.get_template(template).render(version=__version__, **values)
