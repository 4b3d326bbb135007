"""A kernel as a straight-line program: each shared or named value is computed once, in a statement of its own."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import Term
from symderiv.codegen.lowering import REDUCTIONS, as_vector_or_number, lowered, lowered_given, passing_missing
from symderiv.codegen.signature import Argument, arguments_of
from symderiv.codegen.stability import StableForm
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError

_WIDEST = 70  # roughly, in characters
_STEMS = {
    "sum": "total", "largest": "peak", "exp": "weight", "sqrt": "root", "Phi_inv": "z", "div": "ratio",
    "mul": "product", "add": "term", "pow": "raised", "log": "logarithm", "where": "choice", "abs": "size",
    "polynomial": "series", "solve": "solution", "floor": "whole", "log1p": "logarithm", "Phi": "probability",
    **dict.fromkeys(LOGICAL, "condition"),
}  # fmt: skip


@dataclass(frozen=True)
class Program:
    """A printer writes out each statement in turn, and puts its name wherever it occurs in what follows."""

    spec: KernelSpec
    arguments: tuple[Argument, ...]
    statements: tuple[tuple[str, Term], ...]  # the names are suggestions, and may repeat
    result: Term
    givens: tuple[tuple[str, Term], ...]  # those that the kernel checks, with their text
    unchecked: tuple[str, ...]
    rewrites: tuple[str, ...]


def program_of(spec: KernelSpec, form: StableForm) -> Program:
    arguments = arguments_of(spec.formula.unnamed(), spec.context)
    names: dict[Term, str] = {}
    result = lowered(form.formula, names)
    if any(argument.variable.shape for argument in arguments):
        if result.has("idx", *REDUCTIONS):
            raise InputError("a kernel cannot combine matrices with sums or indices")
        result = as_vector_or_number(result, spec.context)
    else:
        result = passing_missing(result, [a.name for a in arguments if not a.axes and not a.inferred])
    givens = {str(given): _checkable(given.unnamed(), arguments) for given in spec.context.givens}
    checked = tuple((text, given) for text, given in givens.items() if given is not None)
    unchecked = tuple(text for text, given in givens.items() if given is None)
    return Program(spec, arguments, _statements(result, names), result, checked, unchecked, form.rewrites)


def _checkable(given: Term, arguments: tuple[Argument, ...]) -> Term | None:
    plain = {argument.name for argument in arguments if not argument.axes or argument.variable.shape}
    if not given.free or not given.free <= plain or given.has(*REDUCTIONS):
        return None
    if any(argument.variable.shape and argument.name in given.free for argument in arguments):
        return None
    try:
        return lowered_given(given)
    except InputError:
        return None


def _statements(result: Term, names: Mapping[Term, str]) -> tuple[tuple[str, Term], ...]:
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
        shared = uses[node] > 1 and node.free and node.op != "neg"
        if node.args and node != result and (shared or node in names or node.op in ("index", "polynomial")):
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
