"""The Jinja2 templates, any of which an author may replace with a file of the same name."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import jinja2

from symderiv.errors import InputError
from symderiv.report import MARK

_OWN = Path(__file__).parent / "templates"
# Braces belong to TeX.
_TEX_SYNTAX = {
    "block_start_string": "<%",
    "block_end_string": "%>",
    "variable_start_string": "<<",
    "variable_end_string": ">>",
    "comment_start_string": "<#",
    "comment_end_string": "#>",
}
_HEADERS = {
    ".tex": f"% {MARK}. Edit the derivation, not this file.\n",
    ".qmd": f"---\n# {MARK}. Edit the derivation, not this file.\n",
    ".html": f"<!DOCTYPE html>\n<!-- {MARK}. -->\n",
}


def renderer(
    suffix: str, replacements: Path | None, filters: Mapping[str, Callable[..., Any]], **values: Any
) -> Callable[[str], str]:
    """A function from the name of an output file to its text, by the template `NAME.j2`."""
    if replacements and not any((replacements / own.name).is_file() for own in _OWN.iterdir()):
        names = ", ".join(sorted(own.name for own in _OWN.iterdir()))
        raise InputError(f"{replacements} holds no template; the ones that it can replace are {names}")
    syntax: dict[str, Any] = {"autoescape": True} if suffix == ".html" else _TEX_SYNTAX
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*filter(None, [replacements]), _OWN]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **syntax,
    )
    environment.filters.update(filters)
    environment.globals.update(values)

    def render(name: str) -> str:
        try:
            return _HEADERS[suffix] + environment.get_template(f"{name}.j2").render()
        except jinja2.TemplateSyntaxError as error:
            raise InputError(f"{error.filename}:{error.lineno}: {error.message}") from None
        except (jinja2.TemplateError, UnicodeDecodeError) as error:
            raise InputError(f"the template {name}.j2 failed: {error}") from None

    return render
