"""Programs as R functions with roxygen comments."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any, NoReturn

import symderiv.codegen.targets.description as description
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import MATRIX_OPERATIONS
from symderiv.algebra.term import Term, sym
from symderiv.codegen.program import Given, Program, Statements
from symderiv.codegen.runtime.series import MILLS_COEFFICIENTS, STIRLING_COEFFICIENTS
from symderiv.codegen.signature import Argument
from symderiv.codegen.targets.infix import literal
from symderiv.codegen.targets.naming import Names
from symderiv.codegen.targets.r.expressions import Expressions, quoted
from symderiv.errors import InputError

_WIDTH = 120
_APART = """\
# The machinery has an environment of its own, where no kernel's name can hide a function of R's.
invisible(list2env(envir = environment(), x = as.list(all.names = TRUE, local(envir = new.env(parent = baseenv()), {"""
_KEYWORDS = "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA"
_RESERVED = frozenset({*_KEYWORDS.split(), "NA_integer_", "NA_real_", "NA_character_", "NA_complex_"})


@dataclass(frozen=True)
class RKernel:
    source: str

    def __call__(self, **arguments: Any) -> NoReturn:
        raise InputError("an R kernel runs in R: write its .source to a file, and source() that file there")


def r_file(title: str, programs: Sequence[Program]) -> str:
    names = function_names(programs)
    functions = [_function(program, names[program.spec.name]) for program in programs]
    equations = [f"  {quoted(p.spec.equation)} = {names[p.spec.name]}" for p in programs if p.spec.equation]
    table = "#' The kernels by the numbers of their equations\nEQUATIONS <- list(\n" + ",\n".join(equations) + "\n)"
    parts = [
        "\n".join(description.wrapped(description.header(title), _WIDTH, "# ", "# ")),
        "# Load it with source(). Arguments are vectors of one length, or single values; NA passes through.",
        *functions,
        *[table] * bool(equations),
    ]
    needed: list[str] = []
    for text in _machinery():  # each file calls only those after it
        defined = re.findall(r"^(\.\w+) <-", text, re.MULTILINE)
        needed += [text.rstrip()] * any(f"{name}(" in part for name in defined for part in (*functions, *needed))
    constants = {".mills_coefficients": MILLS_COEFFICIENTS, ".stirling_coefficients": STIRLING_COEFFICIENTS}
    needed += ["\n".join(_folded(f"{name} <- c({', '.join(map(repr, own))})")) for name, own in constants.items()]
    return "\n\n".join([*parts, _APART, *needed, "environment()\n}))))\n"])


def function_names(programs: Sequence[Program]) -> dict[str, str]:
    """A kernel must not hide a function that another kernel calls."""
    called = {*re.findall(r"[\w.]+(?=\()", " ".join(Expressions.templates.values()))}
    called |= {
        "sum",
        "prod",
        "max",
        "cbind",
        "pi",
        "warning",
        "EQUATIONS",
        *"c list list2env environment floor anyNA".split(),
    }
    called |= {"invisible", "local"}
    return Names(lambda name: _is_name(name) and name not in called | _RESERVED).keeping(p.spec.name for p in programs)


def parameter_names(program: Program, names: Names | None = None) -> dict[str, str]:
    return (names or Names(_is_name)).keeping(argument.name for argument in program.arguments)


def signature(program: Program) -> str:
    plain = parameter_names(program)
    own = [argument for argument in program.arguments if argument.name != program.spec.unknown]
    return ", ".join(_spelt(plain[argument.name]) + " = NULL" * argument.inferred for argument in own)


@cache
def _machinery() -> list[str]:
    files = ("roots", "tails", "integrals", "machinery", "wide", "special")
    return [resources.files(__package__).joinpath(f"{name}.R").read_text(encoding="utf-8") for name in files]


def _is_name(name: str) -> bool:
    return re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) is not None and name != "pi"


def _spelt(name: str) -> str:
    return f"`{name}`" if name in _RESERVED else name


def _function(program: Program, name: str) -> str:
    names, spec = Names(_is_name), program.spec
    plain = parameter_names(program, names)
    parameters = {symbol: _spelt(own) for symbol, own in plain.items()}

    def block(statements: Statements, result: Term, template: str = "{}") -> list[str]:
        symbols = {sym(symbol): parameter for symbol, parameter in parameters.items()}
        printer = Expressions(
            symbols, lambda wanted: names.new(f"{wanted}_" if wanted in _RESERVED else wanted), statements
        )
        return "\n".join([*printer.assignments(result), template.replace("{}", printer.text(result), 1)]).split("\n")

    def required(given: Given) -> list[str]:
        condition = given.condition
        if given.statements:  # a missing member makes a sum missing, and breaks nothing
            members = [node.value for node in condition.walk() if node.op == "idx"]
            missing = f"anyNA(c({', '.join(parameters[name] for name in dict.fromkeys(members))})) || " * bool(members)
            return block(given.statements, condition, f".require({missing}{{}}, {quoted(given.text)})")
        return block((), condition, f".require({{}}, {quoted(given.text)})")

    body = [
        ".exact_names()",
        *(f"warning({quoted(text)}, call. = FALSE)" for text in [description.erratum(spec)] if text),
    ]
    body += _layout(program, plain, parameters)
    body += [
        _check(argument, parameters[argument.name]) for argument in program.arguments if argument.name != spec.unknown
    ]
    body += [line for given in program.givens if not given.statements for line in required(given)]
    cells = [parameters[a.name] for a in program.arguments if not a.axes and not a.inferred and a.name != spec.unknown]
    listed = f"list({', '.join(f'{cell} = {cell}' for cell in cells)})"
    inside = [line for given in program.givens if given.statements for line in required(given)]
    whole = bool(inside or spec.gradient) or program.result.has("index", "variable", *MATRIX_OPERATIONS)
    if solution := program.solution:
        domain = spec.context[spec.unknown].domain
        ends = ", ".join(
            sign + "Inf" if end is None else literal(end) for sign, end in (("-", domain.lower), ("", domain.upper))
        )
        wanted = description.requirement(domain)
        unknown, failure = (
            parameters[spec.unknown],
            f"found no root of {solution.equation}: no {spec.unknown} that is {wanted} satisfies it",
        )
        fields = [
            f"function({unknown}) {' & '.join(_tests(unknown, domain)) or 'TRUE'}",
            f"c({ends})",
            f"c({', '.join(map(literal, domain.values or ()))})",
        ]
        fields += [str(domain.integer).upper(), quoted(solution.suffices), str(solution.jumps).upper(), quoted(failure)]
        start, end = f".solved({listed}, function({', '.join([*cells, unknown])}) {{", f"}}, {', '.join(fields)})"
    elif whole or any(argument.axes for argument in program.arguments):
        start, end = f".each_cell({listed}, function({', '.join(cells)}) {{", "})"
    else:
        start, end = f".cells({listed}, {{", "})"
    body += [start, *(f"  {line}" for line in (*inside, *block(program.statements, program.result))), end]
    lines = [f"{name} <- function({signature(program)}) {{", *(f"  {line}" for line in body), "}"]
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
        own = (f".axis({first}, {quoted(plain.get(count, ''))}, {offset})" for first, count, offset in argument.axes)
        axes.append(f"{parameters[argument.name]} = list({', '.join(own)})")
    whole = [quoted(plain[argument.name]) for argument in shaped if argument.variable.shape]
    matrices = f", matrices = c({', '.join(whole)})" if whole else ""
    given = ", ".join(f"{name} = {name}" for name in involved)
    return [f"list2env(.layout(list({given}), list({', '.join(axes)}){matrices}), environment())"]


def _check(argument: Argument, name: str) -> str:
    domain = argument.variable.domain
    tests = " & ".join(_tests(name, domain))
    rest = f", {quoted(description.requirement(domain))}, {tests}" if tests else ""
    return f"{name} <- .checked({name}, {quoted(argument.name)}{rest})"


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
    comment = [
        *lines(description.summary(spec)),
        "#'",
        "#' \\preformatted{",
        *(line for text in description.formulas(spec) for line in lines(text)),
        "#' }",
    ]
    if returned := description.returned(spec):
        comment += ["#'", *lines(returned)]
    if warning := description.erratum(spec):
        comment += ["#'", *lines(f"Warning: {warning}")]
    for heading, items in description.notes(program).items():
        comment += ["#'", f"#' {heading}:", *(line for item in items for line in lines(item, "- ", "  "))]
    comment.append("#'")
    for argument in (argument for argument in program.arguments if argument.name != spec.unknown):
        comment += lines(description.about(argument), f"@param {parameters[argument.name]} ", "  ")
    return [*comment, f"#' @return {value_of(program)}", "#' @export"]


def value_of(program: Program) -> str:
    if program.spec.outputs or program.spec.gradient:
        return "A named list."
    return f"A numeric {'matrix or vector' if any(a.variable.shape for a in program.arguments) else 'vector'}."
