"""Verdicts on one claim, or on a whole derivation."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from symderiv.api.notebooks import show_as_mathematics
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document
from symderiv.derivation.questions import Holds
from symderiv.derivation.result import Result, Results
from symderiv.errors import InputError
from symderiv.readers.targets import read_target
from symderiv.readers.text import read_claim
from symderiv.readers.text.claims import read_example
from symderiv.time_limit import each_within
from symderiv.verification.pool import Limits
from symderiv.verification.run import Settings, verify_document

show_as_mathematics()


def check(
    claim: Any,
    symbols: Mapping[str, str] | None = None,
    given: Iterable[Any] = (),
    timeout: float = 10,
    *,
    example: Any = (),
) -> Result:
    """Decide one claim, in the text syntax or as a SymPy relation.

    It speaks of every point of the domains in `symbols` that satisfies the givens. Undeclared symbols are real.
    `example` gives values, or relations, that lead to one such point, for givens that the search cannot meet.
    """
    if not isinstance(claim, str):
        from symderiv.readers.python.as_written import claim_as_written

        claim, given = claim_as_written(claim, symbols, given)
    relation, context = read_claim(claim, symbols, given)
    kind = {"eq": Kind.IDENTITY, "order": Kind.APPROXIMATION}.get(relation.op, Kind.INEQUALITY)
    single = Claim("claim", kind, Holds(relation, read_example(example, context)), context, relation)
    document = Document("claim", "", context.variables, (single,))
    return verify_document(document, (), settings(timeout, cache=False))["claim"]


def verify(
    target: Any = None,
    *,
    only: str | Iterable[str] = (),
    timeout: float = 60,
    cache: bool = True,
    include_from: Iterable[Any] = (),
) -> Results:
    """Decide the target's claims, or those that match patterns such as `wa8.*`.

    `timeout` is each claim's, in seconds. A manuscript may include files from its own folder and from `include_from`.
    """
    chosen = settings(timeout, cache=cache)
    with each_within(timeout):
        document = read_target(target, include_from=include_from)
    return verify_document(document, only, chosen)


def claims(target: Any = None, *, only: str | Iterable[str] = (), include_from: Iterable[Any] = ()) -> dict[str, str]:
    """The title of each claim, by its id. Nothing is verified."""
    return {claim.id: claim.title for claim in read_target(target, include_from=include_from).chosen(only)}


def settings(timeout: float, *, cache: bool) -> Settings:
    if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
        raise InputError(f"timeout is a positive number of seconds; got {timeout!r}")
    return Settings(Limits(min(timeout, 1e6)), cache=cache)
