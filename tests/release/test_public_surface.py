"""What is promised to users. A line of the stored list may be added to; none may go or change its meaning."""

import dataclasses
import inspect
from pathlib import Path

from typer.main import get_command

import symderiv
from symderiv.cli.commands import app
from symderiv.readers.python.ledger import Options


def signature(function):
    parameters = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(parameters))


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted(name for name in {*dir(kind), *fields} if not name.startswith("_"))


def surface():
    for name in symderiv.__all__:
        value = getattr(symderiv, name)
        yield name + (signature(value) if inspect.isfunction(value) or name == "Derivation" else "")
        for member in members(value) if name in ("Build", "Derivation", "Result", "Results") else ():
            method = getattr(value, member, None)
            yield f"{name}.{member}" + (signature(method) if inspect.isfunction(method) else "")
    for name in sorted(symderiv.stats.__all__):
        value = getattr(symderiv.stats, name)
        yield f"stats.{name}" + (signature(value) if inspect.isfunction(value) else "")
    yield "verdicts: " + " ".join(symderiv.Verdict)
    yield "options of a claim: " + " ".join(Options.__annotations__)
    for name, command in get_command(app).commands.items():
        yield " ".join(["symderiv", name, *(flag for one in command.params for flag in one.opts if flag[0] == "-")])


def test_the_surface_is_the_one_promised():
    assert list(surface()) == Path(__file__).with_name("public_surface.txt").read_text().splitlines()
