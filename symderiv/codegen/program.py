"""A kernel as a straight-line program: each shared or named value is computed once, in a statement of its own."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from symderiv.algebra.arithmetic import plus
from symderiv.algebra.context import Context
from symderiv.algebra.operators import LOGICAL, RANGES
from symderiv.algebra.term import TRUE, Term, call, sym
from symderiv.codegen.gradients import Entry, with_derivatives
from symderiv.codegen.lowering import lowered, lowered_given, passing_missing
from symderiv.codegen.matrices import as_returned
from symderiv.codegen.related import excess_of
from symderiv.codegen.runtime import Solution
from symderiv.codegen.signature import Argument, arguments_of
from symderiv.codegen.spelling import spelt_out
from symderiv.codegen.stability.forms import stable_form
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError

_WIDEST = 70  # roughly, in characters
_STEMS = {
    "sum": "total", "largest": "peak", "exp": "weight", "sqrt": "root", "Phi_inv": "z", "div": "ratio",
    "mul": "product", "add": "term", "pow": "raised", "log": "logarithm", "where": "choice", "abs": "size",
    "polynomial": "series", "solve": "solution", "floor": "whole", "log1p": "logarithm", "Phi": "probability",
    "lgamma": "log_gamma", "place": "entry", "each": "table", "integral": "area",
    **dict.fromkeys(LOGICAL, "condition"),
}  # fmt: skip


Statements = tuple[tuple[str, Term], ...]  # the names are suggestions, and may repeat


class Given(NamedTuple):
    text: str
    condition: Term
    statements: Statements = ()  # those of a condition on the data, which has sums of its own


@dataclass(frozen=True)
class Program:
    """A printer writes out each statement in turn, and puts its name wherever it occurs in what follows.

    Several results are the arguments of `outputs`, whose value names them; or of `derivatives`, whose value counts the
    parameters.
    """

    spec: KernelSpec
    arguments: tuple[Argument, ...]
    statements: Statements
    result: Term
    givens: tuple[Given, ...]  # those that the kernel checks
    unchecked: tuple[str, ...]
    rewrites: tuple[str, ...]
    solution: Solution | None = None


def program_of(spec: KernelSpec) -> Program:
    arguments = arguments_of(spec.formula.unnamed(), spec.context, spec.first_index)
    context, solution, formulas = spec.context.assuming(*_least_counts(arguments, spec.context)), None, [spec.formula]
    givens = list(spec.context.givens)
    if spec.unknown:
        formulas[0], solution = excess_of(spec)
        givens = [given for given in givens if spec.unknown not in given.free]
        context = replace(context, givens=tuple(given for given in context.givens if spec.unknown not in given.free))
    entries = [Entry(part) for part in (spec.formula.args if spec.outputs else formulas)]
    if spec.gradient:
        entries, context = with_derivatives(spec, arguments, context)
    # A search for each derivative of a likelihood would take long, and would undo what they share.
    search = not (spec.gradient and spec.formula.has("law", "loggamma", "gamma", *RANGES))
    forms = [stable_form(entry.formula, context, search or not place) for place, entry in enumerate(entries)]
    names: dict[Term, str] = {}
    plain = [argument.name for argument in arguments if not argument.axes and not argument.inferred]
    results = [
        lowered(entry.tabled(as_returned(form.formula, context)), names)
        for entry, form in zip(entries, forms, strict=True)
    ]
    results = [result if result.op in ("each", "column") else passing_missing(result, plain) for result in results]
    several = (
        Term("outputs", results, spec.outputs) if spec.outputs else Term("derivatives", results, len(spec.gradient))
    )
    result = several if spec.outputs or spec.gradient else results[0]
    checks = {str(given): _checkable(given.unnamed(), arguments, spec) for given in givens}
    checked = tuple(check._replace(text=text) for text, check in checks.items() if check is not None)
    unchecked = tuple(text for text, check in checks.items() if check is None)
    rewrites = tuple(dict.fromkeys(rewrite for form in forms for rewrite in form.rewrites))
    return Program(spec, arguments, _statements(result, names), result, checked, unchecked, rewrites, solution)


def _least_counts(arguments: tuple[Argument, ...], context: Context) -> list[Term]:
    """A count that follows from the size of the data is no less than empty data would make it."""
    axes = [axis for argument in arguments for axis in argument.axes if axis.counter]
    plain = dict.fromkeys(axis for axis in axes if not context[axis.counter].indices)
    return [call("ge", sym(axis.counter), axis.first - 1 - axis.offset) for axis in plain]


def _checkable(given: Term, arguments: tuple[Argument, ...], spec: KernelSpec) -> Given | None:
    """It may speak only of the arguments, and of no member beyond their arrays."""
    by_name = {argument.name: argument for argument in arguments}
    if not given.free or not given.free <= by_name.keys() or any(spec.context[name].shape for name in given.free):
        return None
    try:
        given = _over_the_data(given, by_name)
        if arguments_of(call("group", spec.formula.unnamed(), given), spec.context, spec.first_index) != arguments:
            return None
        names: dict[Term, str] = {}
        condition = lowered_given(spelt_out(given, spec.context), names)
    except InputError:
        return None
    return Given("", condition, _statements(condition, names) if condition.has("index", "variable") else ())


def _over_the_data(given: Term, arguments: Mapping[str, Argument]) -> Term:
    """A condition on each member, as a count of the members that break it."""
    if given.op != "forall" or given.args[0].has("forall"):
        return given
    body, index = given.args
    members = [node for node in body.walk() if node.op == "idx" and index.value in node.free]
    spans = {arguments[node.value].axes for node in members}
    if len(spans) != 1 or any(node.args != (index,) for node in members):
        return given
    ((first, counter, offset),) = spans.pop()
    broken = call("piecewise", 0, body, 1, TRUE)
    return call("le", call("sum", broken, index, first, plus(sym(counter) if counter else 0, offset)), 0)


def _statements(result: Term, names: Mapping[Term, str]) -> Statements:
    uses = Counter(arg for node in result.walk() for arg in node.args)
    for negation in (node for node in result.walk() if node.op == "neg"):  # a sign is written out at each use
        uses[negation.args[0]] += uses[negation] - 1
    statements: dict[Term, str] = {}
    widths: dict[Term, int] = {}

    def set_apart(node: Term) -> None:
        statements[node] = names.get(node) or _stem(node, names)
        widths[node] = len(statements[node]) + 2

    def visit(node: Term) -> Term:
        own = len(str(node.value or "")) + (3 * len(node.args) if node.op in ("add", "neg", "mul", "div") else 10)
        for arg in sorted(node.args, key=lambda arg: -widths[arg]):
            if own + sum(widths[part] for part in node.args) > _WIDEST and arg.args and arg not in statements:
                set_apart(arg.args[0] if arg.op == "neg" and arg.args[0].args else arg)
                widths[arg] = min(widths[arg], 12)
        widths[node] = own + sum(widths[arg] for arg in node.args) if node.args else len(str(node.value))
        shared = uses[node] > 1 and (node.free or node.has("index", "variable", "place")) and node.op != "neg"
        if (
            node.args
            and node != result
            and (shared or node in names or node.op in ("index", "variable", "place", "polynomial"))
        ):
            set_apart(node)
        return node

    result.rewrite(visit)
    return tuple((statements[node], node) for node in widths if node in statements)


def _stem(node: Term, names: Mapping[Term, str]) -> str:
    if node.op == "idx":
        return f"{node.value}_" + "".join(names.get(arg, str(arg.value or 0)) for arg in node.args)
    if node.op == "add" and any(arg.op == "neg" for arg in node.args):
        return "difference"
    if node.op == "pow" and node.args[1].value == 2:
        return "square"
    return _STEMS.get(node.op, "value")
