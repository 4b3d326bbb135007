"""A request's options as command-line parameters, and their text as values."""

import csv
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from exposure_error.planning.requests.options import Option, Request, flag
from symderiv.errors import InputError
from symderiv.number_lists import numbers

Command = Callable[..., None]

METAVARS = {"number": "X", "integer": "N", "name": "NAME", "table": "FILE", "folder": "DIR"}


def with_options(request: type[Request]) -> Callable[[Command], Command]:
    """Give a command, in place of its `**options`, a parameter for each option of a request."""

    def decorate(command: Command) -> Command:
        options = request.options()
        shared = Request.options()
        names = sorted(options, key=lambda name: name in shared)
        own = [p for p in inspect.signature(command).parameters.values() if p.kind != p.VAR_KEYWORD]
        parameters = [*(_parameter(name, options[name], request.default(name)) for name in names), *own]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def _parameter(name: str, option: Option, default: Any) -> inspect.Parameter:
    text = option.help
    if option.choices:
        text += " One of: " + (", " if len(option.choices) > 2 else " or ").join(option.choices)
    if option.numeric and default not in (None, ()):
        text += f" Default: {','.join(map(str, default)) if option.many else format(default, 'g')}."
    metavar = None if option.kind == "flag" else METAVARS[option.kind] + ",.." * option.many
    declared = typer.Option(flag(name), help=text, metavar=metavar, rich_help_panel=option.panel, show_default=False)
    kind: Any = bool if option.kind == "flag" else list[str] | None
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(
        name, keyword, default=False if kind is bool else None, annotation=Annotated[kind, declared]
    )


def parse(request: type[Request], given: Mapping[str, Any], *, sweeps: bool) -> dict[str, Any]:
    """The options that were given. With `sweeps`, any number may be a list or a range."""
    values: dict[str, Any] = {}
    for name, option in request.options().items():
        if not (texts := given[name]):
            continue
        if option.kind == "flag":
            values[name] = True
            continue
        items: list[Any]
        if option.numeric:
            items = [number for text in texts for number in numbers(flag(name), text)]
        elif option.many:
            items = [part for text in texts for part in next(csv.reader([" ".join(text.splitlines())])) or [""]]
        else:
            items = texts
        if len(items) > 1 and not (option.many or (option.numeric and sweeps)):
            raise InputError(f"{flag(name)} takes one value, and was given {len(items)}.")
        values[name] = items if option.many or len(items) > 1 else items[0]
    return values
