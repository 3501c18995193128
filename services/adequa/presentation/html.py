"""The templates of the reports. Whatever came from a user stays text."""

import re
from typing import Any

from markupsafe import Markup, escape

from adequa.model.text import printable


def render(template: str, **values: Any) -> str:
    # Imported here, so that a command with no report does not wait for it.
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("adequa.presentation"),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["flags"] = _with_flags
    return templates.get_template(template).render(**values)


def _with_flags(text: str) -> Markup:
    """Flags set as code, which also keeps a line from breaking at their hyphens."""
    return Markup(re.sub(r"--(method|load|model) \w+|--\w+", r"<code>\g<0></code>", str(escape(text))))


def _shown(value: Any) -> Any:
    """Markup is a subclass of str, and passes as it is."""
    return printable(value) if type(value) is str else value
