r"""Terms as the grammar gives them: nothing in them is written out, moved or typed. `binding` does that, once.

Beside the engine's operators they hold these.

==========  ============================================================================================
opaque      the symbols in text that is not understood; `value` is the text, with `#` for each
density     two `group`s, the outcome and the condition, of terms and events; `value` is its letter
under       last in a moment: two `group`s, the variables and the parameters that its subscript names
norm        the Euclidean or Frobenius norm
identity    and `zero`, `ones`: a constant matrix, with whatever sizes are written
O           an order, anywhere
==========  ============================================================================================

A sum, product or integral with a `value` runs over the set of that name. A limit with one comes from that side.
The variable of an operator may be a member, as in `\int f(x_1, x_2) dx_1`, and a product may be one of matrices.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, num, sym

CALLED = "()"  # ends the name of a function, which is thus never taken for the symbol of the same letter
VARIANT = "@"  # what follows it in a name tells apart things that are printed alike
DUMMY = sym(f"t{VARIANT}")  # the variable of a derivative that a prime denotes
ADDITIVE = "+"  # the value of a `proportional` whose sides differ by an added constant
NAMED = ("sym", "idx", "apply")
_PLACE_AFTER_COMMAND = re.compile(r"[^#]*\\[A-Za-z]+#")


def covers(head: Term, member: Term) -> bool:
    """Does what is said of `head` speak of `member`? An index or argument that is a plain symbol stands for any."""
    if (head.op, head.value, len(head.args)) != (member.op, member.value, len(member.args)):
        return False
    values: dict[Term, Term] = {}
    pairs = zip(head.args, member.args, strict=True)
    return all((values.setdefault(index, other) if index.op == "sym" else index) == other for index, other in pairs)


@lru_cache(maxsize=50_000)
def names_in(term: Term) -> frozenset[str]:
    """Those of its symbols, families and functions, free or bound."""
    return frozenset([term.value] if term.op in NAMED else []).union(*map(names_in, term.args))


@lru_cache(maxsize=50_000)
def size(term: Term) -> int:
    """The number of its nodes, as written."""
    return 1 + sum(map(size, term.args))


def moved(term: Term) -> Iterator[Term]:
    """The variables of all its operators."""
    return (variable for node in term.walk() for variable in node.variables)


def replaced(term: Term, old: Term, new: Term) -> Term:
    """At every place, bound or not."""
    return term.rewrite(lambda node: new if node == old else node)


def variables_of_operators(term: Term) -> set[str]:
    return {variable.value for variable in moved(term)}


def is_even_power(node: Term) -> bool:
    return node.op == "pow" and node.args[1].op == "num" and node.args[1].value % 2 == 0


def under_density(density: Term) -> Term | None:
    """The subscript of an expectation that is taken with this density."""
    outcome, condition, *indices = density.args
    if not all(item.op in ("sym", "idx") for item in outcome.args):
        return None
    return Term("under", [outcome, Term("group", [*indices, *condition.args])], f"{density.value}(|)".replace("#", ""))


def stem(name: str) -> str:
    r"""The letter with its accents: `\bar{y}` for `\bar{y}_{#}`."""
    return re.split(r"[_^@(]", name)[0]


def letter(name: str) -> str:
    """The bare letter, or word."""
    return re.sub(r"\\[a-z]+\{|\}", "", stem(name))


def is_capital(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]|\\[A-Z][a-z]+", letter(name)))


def spelled(node: Term) -> str:
    """The LaTeX of a symbol, a member or an opaque quantity."""
    name = node.value
    for part in node.args:
        text = spelled(part) if part.op in ("sym", "idx") else str(part).replace(" ", "").replace("*", " ")
        if text[:1].isalpha() and _PLACE_AFTER_COMMAND.match(name):
            text = " " + text
        name = name.replace("#", text, 1) if "#" in name else f"{{{name}}}_{{{text}}}"
    return str(name)


def expand_definitions(term: Term, definitions: Sequence[Term]) -> Term:
    """The term with each defined quantity replaced. A definition may use only those that stand before it.

    An operator does bind its variable within a definition: after y = x^2, the derivative of y is 2x.
    """
    for definition in reversed(definitions):
        head, body = definition.args
        if head.value in names_in(term):
            term = _replaced(term, head, body)
    return term


def _replaced(term: Term, head: Term, body: Term) -> Term:
    @cache
    def visit(node: Term) -> Term:
        if head.value not in names_in(node):
            return node
        if body.op == "sqrt" and is_even_power(node) and covers(head, node.args[0]):
            half, square = num(node.args[1].value / 2), visit(node.args[0]).args[0]
            return square if half == ONE else square**half
        kept = 2 if head in node.variables else 0
        node = node.with_args([*node.args[:kept], *map(visit, node.args[kept:])])
        if not covers(head, node):
            return node
        pairs = zip(head.args, node.args, strict=True)
        return substitute(body, {name.value: value for name, value in pairs if name != value})

    return visit(term)


def outline(term: Term) -> str:
    """Its arguments as text, which differs where they do."""
    parts = [
        f"{'' if arg.value is None else arg.value}{'' if arg.op in NAMED else arg.op}{outline(arg)}"
        for arg in term.args
    ]
    return f"({','.join(parts)})".replace("#", "") if parts else ""
