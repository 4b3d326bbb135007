"""Text within a derivation, in which a name that is no symbol may be the id of a defined quantity."""

import re
from collections.abc import Mapping

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.shapes import SCALAR, Shapes, has_matrices
from symderiv.algebra.substitution import with_definitions
from symderiv.algebra.term import Term, call, sym
from symderiv.errors import InputError
from symderiv.readers.resolution import with_constants
from symderiv.readers.resolution.randomness import is_random
from symderiv.readers.text.builder import read_term


def read_with_quantities(text: str, variables: Mapping[str, Variable], quantities: Mapping[str, Term]) -> Term:
    """An id is written with _ for each dot or dash. One that is called, as in `log(x)`, is not the quantity."""
    context = Context(tuple(variables.values()))
    words = set(re.findall(r"\b\w+\b(?!\s*\()", text)) - variables.keys()
    named = {}
    for word in words:
        ids = (
            [word] if word in quantities else [id for id in quantities if re.fullmatch(word.replace("_", "[-._]"), id)]
        )
        if len(ids) > 1:
            raise InputError(f"{word} could name {' or '.join(ids)}; give them ids that differ in more")
        if ids:
            named[word] = Term("named", [quantities[ids[0]]], ids[0])
    known = {**variables, **{word: _stand_in(word, node, context) for word, node in named.items()}}
    term = read_term(text, known)
    for node in (node for node in term.walk() if node.op == "idx" and node.value in named):
        raise InputError(f"{node.value} is a defined quantity, so it takes no index; write at({node.value}, j, k)")
    (term,) = with_constants([term], known, numbers=False)
    return with_definitions(term, [call("eq", sym(word), node) for word, node in named.items()])


def _stand_in(name: str, quantity: Term, context: Context) -> Variable:
    """What the grammar must know of a quantity: its shape, and whether it is random."""
    shape = Shapes(context).of(quantity) if has_matrices(quantity, context) else SCALAR
    if shape != SCALAR:
        return Variable(name, sort=Sort.MATRIX, shape=shape, random=is_random(quantity, context))
    return Variable(name, sort=Sort.RANDOM if is_random(quantity, context) else Sort.SCALAR)
