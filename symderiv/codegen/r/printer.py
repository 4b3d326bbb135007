"""Programs as R functions with roxygen comments."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from typing import Any, NoReturn

from symderiv.algebra.domain import Domain
from symderiv.algebra.term import sym
from symderiv.codegen import description
from symderiv.codegen.infix import literal
from symderiv.codegen.naming import Names
from symderiv.codegen.program import Program
from symderiv.codegen.r.expressions import Expressions
from symderiv.codegen.runtime.special import MILLS_COEFFICIENTS
from symderiv.codegen.signature import Argument
from symderiv.errors import InputError

_WIDTH = 120
_KEYWORDS = "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA"
_RESERVED = frozenset({*_KEYWORDS.split(), "NA_integer_", "NA_real_", "NA_character_", "NA_complex_"})


@dataclass(frozen=True)
class RKernel:
    source: str

    def __call__(self, **arguments: Any) -> NoReturn:
        raise InputError("an R kernel runs in R: write its .source to a file, and source() that file there")


def r_file(title: str, programs: Sequence[Program]) -> str:
    machinery = resources.files(__package__).joinpath("machinery.R").read_text(encoding="utf-8")
    # A kernel must not hide a function that another kernel calls.
    called = {*re.findall(r"[\w.]+(?=\()", " ".join([machinery, *Expressions.templates.values()]))}
    called |= {"sum", "prod", "max", "cbind", "pi", "warning", "EQUATIONS"}
    names = Names(lambda name: _is_name(name) and name not in called | _RESERVED).keeping(p.spec.name for p in programs)
    equations = [f"  {_quoted(p.spec.equation)} = {names[p.spec.name]}" for p in programs if p.spec.equation]
    parts = [
        "\n".join(description.wrapped(description.header(title), _WIDTH, "# ", "# ")),
        "# Load it with source(). Arguments are vectors of one length, or single values; NA passes through.",
        *(_function(program, names[program.spec.name]) for program in programs),
        *(
            ["#' The kernels by the numbers of their equations\nEQUATIONS <- list(\n" + ",\n".join(equations) + "\n)"]
            * bool(equations)
        ),
        machinery.rstrip(),
        "\n".join(_folded(f".mills_coefficients <- c({', '.join(map(repr, MILLS_COEFFICIENTS))})")) + "\n",
    ]
    return "\n\n".join(parts)


def _is_name(name: str) -> bool:
    return re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) is not None and name != "pi"


def _quoted(text: str) -> str:
    return re.sub(r"[^ -~]", lambda match: f"\\U{{{ord(match[0]):x}}}", json.dumps(text, ensure_ascii=False))


def _function(program: Program, name: str) -> str:
    names = Names(_is_name)
    plain = names.keeping(argument.name for argument in program.arguments)
    parameters = {symbol: f"`{own}`" if own in _RESERVED else own for symbol, own in plain.items()}
    printer = Expressions({sym(symbol): parameter for symbol, parameter in parameters.items()})
    body = [f"warning({_quoted(text)}, call. = FALSE)" for text in [description.erratum(program.spec)] if text]
    body += _layout(program, plain, parameters)
    body += [_check(argument, parameters[argument.name]) for argument in program.arguments]
    body += [f".require({printer.text(given)}, {_quoted(text)})" for text, given in program.givens]
    cells = [parameters[a.name] for a in program.arguments if not a.axes and not a.inferred]
    listed = f"list({', '.join(f'{cell} = {cell}' for cell in cells)})"
    indexed = any(argument.axes for argument in program.arguments) or program.result.has("index")
    body.append(f".each_cell({listed}, function({', '.join(cells)}) {{" if indexed else f".cells({listed}, {{")
    for wanted, node in program.statements:
        text = printer.written_out(node)[0]
        printer.names[node] = names.new(f"{wanted}_" if wanted in _RESERVED else wanted)
        body.append(f"  {printer.names[node]} <- {text}")
    body += [f"  {printer.text(program.result)}", "})"]
    signature = ", ".join(parameters[a.name] + " = NULL" * a.inferred for a in program.arguments)
    lines = [f"{name} <- function({signature}) {{", *(f"  {line}" for line in body), "}"]
    return "\n".join([*_roxygen(program, plain), *(part for line in lines for part in _folded(line))])


def _folded(line: str) -> list[str]:
    """Broken after commas, where R reads on; but never within a string."""
    indent, lines = " " * (len(line) - len(line.lstrip()) + 2), [""]
    for piece in re.findall(r'(?:"(?:\\.|[^"\\])*"|[^",])+,?', line):
        if lines[-1] and len(lines[-1] + piece) > _WIDTH:
            lines.append(indent[1:])
        lines[-1] += piece
    return lines


def _layout(program: Program, plain: Mapping[str, str], parameters: Mapping[str, str]) -> list[str]:
    shaped = [argument for argument in program.arguments if argument.axes]
    if not shaped:
        return []
    involved = [parameters[a.name] for a in program.arguments if a.axes or a.inferred]
    axes = []
    for argument in shaped:
        own = (f".axis({first}, {_quoted(plain.get(count, ''))}, {offset})" for first, count, offset in argument.axes)
        axes.append(f"{parameters[argument.name]} = list({', '.join(own)})")
    matrices = ", matrices = TRUE" if shaped[0].variable.shape else ""
    given = ", ".join(f"{name} = {name}" for name in involved)
    return [f"list2env(.layout(list({given}), list({', '.join(axes)}){matrices}), environment())"]


def _check(argument: Argument, name: str) -> str:
    domain = argument.variable.domain
    tests = " & ".join(_tests(name, domain))
    rest = f", {_quoted(description.requirement(domain))}, {tests}" if tests else ""
    return f"{name} <- .checked({name}, {_quoted(argument.name)}{rest})"


def _tests(name: str, domain: Domain) -> list[str]:
    if domain.values is not None:
        return [f"{name} %in% c({', '.join(map(literal, domain.values))})"]
    printer = Expressions({sym(""): name})
    return [*map(printer.text, domain.conditions(sym(""))), *[f"{name} == floor({name})"] * domain.integer]


def _roxygen(program: Program, parameters: Mapping[str, str]) -> list[str]:
    def lines(text: str, first: str = "", rest: str = "") -> list[str]:
        escaped = re.sub(r"[\\%{}]", r"\\\g<0>", text).replace("@", "@@").replace("`", "'")
        return description.wrapped(escaped, _WIDTH - 20, f"#' {first}", f"#' {rest}")

    spec = program.spec
    comment = [*lines(description.summary(spec)), "#'", "#' \\preformatted{", *lines(str(spec.formula)), "#' }"]
    if warning := description.erratum(spec):
        comment += ["#'", *lines(f"Warning: {warning}")]
    for heading, items in description.notes(program).items():
        comment += ["#'", f"#' {heading}:", *(line for item in items for line in lines(item, "- ", "  "))]
    comment.append("#'")
    for argument in program.arguments:
        comment += lines(description.about(argument), f"@param {parameters[argument.name]} ", "  ")
    matrices = any(argument.variable.shape for argument in program.arguments)
    return [*comment, f"#' @return A numeric {'matrix or vector' if matrices else 'vector'}.", "#' @export"]
