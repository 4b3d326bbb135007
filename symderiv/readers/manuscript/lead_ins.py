"""What the sentence before a display of a strict file may hold against an alarm. It never helps a proof."""

import re
from collections.abc import Callable, Iterator

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, call
from symderiv.readers.manuscript.chains import read_chains
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.page.cues import sentences
from symderiv.readers.manuscript.sides import read_sides
from symderiv.readers.manuscript.source.passages import FORMULA, Inline, Prose
from symderiv.readers.manuscript.tokens import Token
from symderiv.readers.manuscript.vocabulary import SIGNS

_CONDITION = re.compile(
    rf"\b(for( all| any| every)?|if|when|whenever|provided( that)?) {FORMULA}((,? and |, ){FORMULA})*", re.I
)


def conditions_of(prose: Prose, tokens_of: Callable[[Inline], list[Token]], notation: Notation) -> Iterator[Term]:
    """The x > 0 of a last, unfinished sentence such as "For x > 0 we have"."""
    if prose.text.rstrip().endswith("."):
        return
    for found in _CONDITION.finditer(prose.text, sentences(prose.text)[-1][0]):
        first = prose.text.count(FORMULA, 0, found.start())
        for tokens in filter(None, map(tokens_of, prose.formulas[first : first + found[0].count(FORMULA)])):
            for chain in (chain for chain in read_chains(tokens) if chain.links and all(chain.sides)):
                terms = [side.term for side in read_sides(chain.sides, notation.branch())]
                for link, left, right in zip(chain.links, terms, terms[1:], strict=False):
                    op = SIGNS.get(link.sign.text, "")
                    if left and right and op in RELATIONS and not call(op, left, right).has("opaque"):
                        yield call(op, left, right)
