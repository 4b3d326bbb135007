"""Answers that the engine finds: for one formula, and within a derivation."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from symderiv.algebra.term import Term, sym
from symderiv.api.checking import settings
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document
from symderiv.derivation.questions import Derive
from symderiv.derivation.result import Result
from symderiv.derivation.step import MOST_LINES
from symderiv.errors import InputError
from symderiv.readers.text import read_formula
from symderiv.verification.run import verify_document


def derive(
    formula: Any,
    symbols: Mapping[str, str] | None = None,
    given: Iterable[Any] = (),
    timeout: float = 10,
    *,
    in_terms_of: str | Iterable[str] = (),
) -> Result:
    """Find and prove a closed form. It is the result's `derived["value"]`, and `steps` is the worked chain.

    `in_terms_of` names the symbols that the answer is to use, where equations among the givens allow a choice.
    """
    term, context = read_formula(formula, symbols, given, exact=True)
    names = in_terms_of.replace(",", " ").split() if isinstance(in_terms_of, str) else [*map(str, in_terms_of)]
    for name in (name for name in names if name not in context):
        raise InputError(f"{name} is in neither the formula nor a given, so the answer cannot be in terms of it")
    question = Derive(term, wanted=tuple(map(sym, names)))
    claim = Claim("claim", Kind.IDENTITY, question, context, term, lines=MOST_LINES)
    document = Document("claim", "", context.variables, (claim,))
    result = verify_document(document, (), settings(timeout, cache=False))["claim"]
    value = dict(result._finding.derived).get("value")
    return replace(result, _claim=replace(claim, statement=Term("eq", (term, value)))) if value else result
