"""A program as a Python function."""

import json
import keyword
import unicodedata
from collections.abc import Mapping, Sequence

import symderiv.codegen.targets.description as description
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import MATRIX_OPERATIONS
from symderiv.algebra.term import Term, sym
from symderiv.codegen import runtime
from symderiv.codegen.lowering import INTEGRALS, OF_LAWS
from symderiv.codegen.program import Program, Statements
from symderiv.codegen.signature import Argument
from symderiv.codegen.targets.infix import ATOM, POWER, PRODUCT, InfixPrinter, literal
from symderiv.codegen.targets.naming import Names

WIDTH = 120
_RESERVED = frozenset({"np", "Any", "EQUATIONS", "formulas", *runtime.__all__})
_SAME = "exp expm1 log log1p sqrt cbrt abs sign floor ceil sin cos tan sinh cosh tanh log2 log10"
_NUMPY = {name: name for name in _SAME.split()}
_NUMPY |= {name: f"arc{name[1:]}" for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}
_NUMPY |= {"not": "logical_not", "isnan": "isnan", "transpose": "transpose", "trace": "trace"}
_NUMPY |= {"inverse": "linalg.inv", "det": "linalg.det"}
_BINARY = {"pow": "power", "min": "minimum", "max": "maximum", "eq": "equal", "ne": "not_equal"}
_BINARY |= {"and": "logical_and", "or": "logical_or", "solve": "linalg.solve", "kron": "kron"}
_SPECIAL = {"erf": "erf", "erfc": "erfc", "gamma": "gamma", "lgamma": "gammaln"}
_SPECIAL |= {"Phi": "ndtr", "log_Phi": "log_ndtr", "Phi_inv": "ndtri", "mills": "mills_ratio"}
_SPECIAL |= {"diag": "diagonal", "row": "side_by_side", "matrix": "stacked"}
_OWN = "binomial polygamma quantile_difference shifted_probability stirling log_ratio times0"
_SPECIAL |= {
    op: op for op in (*_OWN.split(), *OF_LAWS, *"identity ones zeros unit matrix_power log_det det_sign".split())
}


class _Expressions(InfixPrinter):
    language, power_sign = "NumPy", "**"
    templates = {
        **{op: f"np.{name}({{}})" for op, name in _NUMPY.items()},
        **{op: f"np.{name}({{}}, {{}})" for op, name in _BINARY.items()},
        **{op: f"special.{name}({{all}})" for op, name in _SPECIAL.items()},
        "where": "np.where({}, {}, {})",
        "sum": "sums.total({}, over={})",
        "product": "sums.product({}, over={})",
        "largest": "sums.largest({}, over={})",
        **{op: f"sums.{op}({{0}}, {{2}}, over={{1}})" for op in INTEGRALS},
        "each": "sums.each({all})",
        "oo": "np.inf",
        "column": "np.ravel({})",
        "entry": "np.squeeze({})",
        "pi": "np.pi",
        "nan": "np.nan",
    }

    def spelt_in_full(self, node: Term) -> tuple[str, int]:
        if node.op == "idx":
            return f"{self.names[sym(node.value)]}[{', '.join(map(self.text, node.args))}]", ATOM
        if node.op == "outputs":
            names = Names(is_identifier).keeping(node.value).values()
            pairs = (f"{name}={self.text(part)}" for name, part in zip(names, node.args, strict=True))
            return f"results.named({', '.join(pairs)})", ATOM
        if node.op == "derivatives":
            value, *rest = map(self.text, node.args)
            lists = (f"[{', '.join(part)}]" for part in (rest[: node.value], rest[node.value :]) if part)
            return f"results.derivatives({', '.join([value, *lists])})", ATOM
        if node.op == "place":
            return f"sums.place({', '.join(map(self.text, node.args))}, axis={node.value})", ATOM
        if node.op in ("index", "variable"):
            lower, upper, *enclosing = map(self.text, node.args)
            return f"sums.{node.op}({', '.join([lower, upper, *(f'within={index}' for index in enclosing)])})", ATOM
        if node.op == "polynomial":
            return f"special.polynomial({self.text(node.args[0])}, {list(node.value)})", ATOM
        if node.op == "matmul":
            return f"{self.text(node.args[0], PRODUCT)} @ {self.text(node.args[1], POWER)}", PRODUCT
        if (
            node.op == "pow" and not node.free and not node.has("index", "variable", "place", *MATRIX_OPERATIONS)
        ):  # Python's own power may be complex, or raise
            return self.templates["pow"].format(*(f"float({self.text(arg)})" for arg in node.args)), ATOM
        return super().spelt_in_full(node)


def is_identifier(name: str) -> bool:
    """Leading underscores are the runtime's; Python would respell some letters; and linters refuse l, O and I."""
    usable = name.isidentifier() and name == unicodedata.normalize("NFKC", name) and not keyword.iskeyword(name)
    return usable and not name.startswith("_") and name not in {*_RESERVED, "int", "float", "l", "O", "I"}


def function_text(program: Program, name: str) -> str:
    names = Names(is_identifier)
    parameters = names.keeping(argument.name for argument in program.arguments)
    symbols = {sym(symbol): parameter for symbol, parameter in parameters.items()}
    lines: list[str] = []
    helpers: dict[str, str] = {}
    for given in (given for given in program.givens if given.statements):
        helpers[given.text] = f"_given_{len(helpers) + 1}_of_{name}"
        named = {node.value for node in given.condition.walk() if node.op in ("sym", "idx")}
        used = ", ".join(f"{own}: Any" for symbol, own in parameters.items() if symbol in named)
        body = _body(given.statements, given.condition, symbols)
        lines += [f"def {helpers[given.text]}({used}) -> Any:", *body, "", ""]
    lines += [*_decorator(program, parameters, _Expressions(symbols), helpers), *_signature(program, name, parameters)]
    return (
        "\n".join([*lines, *_docstring(program, parameters), *_body(program.statements, program.result, symbols)])
        + "\n"
    )


def _body(statements: Statements, result: Term, symbols: Mapping[Term, str]) -> list[str]:
    names, printer, lines = Names(is_identifier), _Expressions(symbols), []
    names.keeping(symbols.values())
    for wanted, node in statements:
        text = printer.text(node)
        printer.names[node] = names.new(wanted)
        lines += _statement(f"{printer.names[node]} = ", text)
    return [*lines, *_statement("return ", printer.text(result))]


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def docstring_lines(lines: Sequence[str], indent: str = "") -> list[str]:
    first, *rest = (line.replace("\\", "\\\\").replace('"""', r"\"\"\"") for line in lines)
    return [f'{indent}"""{first}', *(f"{indent}{line}".rstrip() for line in rest), f'{indent}"""']


def _statement(start: str, expression: str) -> list[str]:
    if len(start + expression) + 4 <= WIDTH:
        return [f"    {start}{expression}"]
    return [f"    {start}(", *description.wrapped(expression, WIDTH, " " * 8, " " * 8), "    )"]


def _pieces(text: str) -> list[str]:
    """A string literal in parts that each fit a line."""
    pieces = [""]
    for word in text.split(" "):
        if pieces[-1] and len(pieces[-1] + word) > 90:
            pieces.append("")
        pieces[-1] += word + " "
    return [*map(quoted, pieces[:-1]), quoted(pieces[-1][:-1])]


def _decorator(
    program: Program, parameters: Mapping[str, str], printer: _Expressions, helpers: Mapping[str, str]
) -> list[str]:
    declarations = [f"{quoted(argument.name)}: {_declaration(argument)}," for argument in program.arguments]
    lines = ["{", *(f"    {line}" for line in declarations), "},"]
    if program.givens:
        lines.append("givens={")
        for text, given, _ in program.givens:
            used = ", ".join(parameter for name, parameter in parameters.items() if name in given.free)
            *leading, last = _pieces(text)
            lines += [
                *(f"    {piece}" for piece in leading),
                *(
                    [f"    {last}: {helpers[text]}"]
                    if text in helpers
                    else _statement(f"{last}: lambda {used}: ", printer.text(given))
                ),
            ]
            lines[-1] += ","
        lines.append("},")
    if warning := description.erratum(program.spec):
        lines += ["erratum=(", *(f"    {piece}" for piece in _pieces(warning)), "),"]
    if solution := program.solution:
        *leading, last = _pieces(solution.equation)
        fields = [
            f"{quoted(solution.unknown)},",
            *leading,
            f"{last},",
            f"{quoted(solution.suffices)},",
            f"jumps={solution.jumps},",
        ]
        lines += ["solution=Solution(", *(f"    {field}" for field in fields), "),"]
    if len(lines) == len(declarations) + 2:
        return ["@kernel({", *lines[1:-1], "})"]
    return ["@kernel(", *(f"    {line}" for line in lines), ")"]


def _declaration(argument: Argument) -> str:
    domain = _domain(argument.variable.domain)
    if not argument.axes:
        return domain
    axes = [
        f"Axis({axis.first}, {quoted(axis.counter)}{f', {axis.offset}' * bool(axis.offset)})" for axis in argument.axes
    ]
    return f"{'Matrix' if argument.variable.shape else 'Family'}({domain}, ({', '.join(axes)}{',' * (len(axes) == 1)}))"


def _domain(domain: Domain) -> str:
    parts = [quoted(description.requirement(domain))]
    if domain.values is None:
        if domain.lower is not None:
            parts.append(f"{'above' if domain.lower_open else 'at_least'}={literal(domain.lower)}")
        if domain.upper is not None:
            parts.append(f"{'below' if domain.upper_open else 'at_most'}={literal(domain.upper)}")
        parts += ["integer=True"] * domain.integer
    for field, values in (("among", domain.values), ("excluded", domain.excluded)):
        if values:
            parts.append(f"{field}=({', '.join(map(literal, values))}{',' * (len(values) == 1)})")
    return f"Domain({', '.join(parts)})"


def _signature(program: Program, name: str, parameters: Mapping[str, str]) -> list[str]:
    listed = [
        f"{parameters[a.name]}: {'Any = None' if a.inferred else 'Any' if a.axes else 'Values'}"
        for a in program.arguments
    ]
    line = f"def {name}({', '.join(['*', *listed]) if listed else ''}) -> Values:"
    return [line] if len(line) <= WIDTH else [f"def {name}(", *(f"    {p}," for p in ["*", *listed]), ") -> Values:"]


def _docstring(program: Program, parameters: Mapping[str, str]) -> list[str]:
    spec, width = program.spec, WIDTH - 20
    lines = [*description.wrapped(description.summary(spec), width), ""]
    lines += [
        line for text in description.formulas(spec) for line in description.wrapped(text, width, " " * 4, " " * 8)
    ]
    if returned := description.returned(spec):
        lines += ["", *description.wrapped(returned, width)]
    if warning := description.erratum(spec):
        lines += ["", *description.wrapped(f"Warning: {warning}", width)]
    if program.arguments:
        lines += ["", "Args:"]
    for argument in (argument for argument in program.arguments if argument.name != spec.unknown):
        lines += description.wrapped(
            f"{parameters[argument.name]}: {description.about(argument)}", width, " " * 4, " " * 8
        )
    for heading, items in description.notes(program).items():
        lines += ["", f"{heading}:"]
        lines += [line for item in items for line in description.wrapped(item, width, "    - ", " " * 6)]
    if spec.claim:
        lines += ["", *description.wrapped(f"Defined by the claim {spec.claim}.", width)]
    return docstring_lines(lines, " " * 4)
