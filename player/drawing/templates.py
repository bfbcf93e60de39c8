"""The HTML and SVG templates in assets/templates, which never take a value for markup."""

from functools import cache
from typing import TYPE_CHECKING

from hookline.common.text import printable

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader("hookline.assets"),
        autoescape=True,
        # Escaping would let through the control characters that XML forbids. What a macro
        # returns is markup already.
        finalize=lambda value: value if hasattr(value, "__html__") else printable(value),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
