"""The front doors."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document
from symderiv.derivation.questions import Holds
from symderiv.derivation.result import Result, Results
from symderiv.errors import InputError
from symderiv.readers.text import read_claim
from symderiv.verification.pool import Limits
from symderiv.verification.run import Settings, verify_document


def check(
    claim: Any, symbols: Mapping[str, str] | None = None, given: Iterable[Any] = (), timeout: float = 10
) -> Result:
    """Decide one claim, in the text syntax or as a SymPy relation, on the domains in `symbols`, under the givens."""
    relation, context = read_claim(claim, symbols, given)
    kind = {"eq": Kind.IDENTITY, "order": Kind.APPROXIMATION}.get(relation.op, Kind.INEQUALITY)
    single = Claim("claim", kind, Holds(relation), context, relation)
    document = Document("claim", "", context.variables, (single,))
    return verify_document(document, (), Settings(Limits(timeout), cache=False))["claim"]


def verify(target: Any, *, only: Iterable[str] = (), timeout: float = 60, cache: bool = True) -> Results:
    from symderiv.readers.targets import read_target

    return verify_document(read_target(target), only, Settings(Limits(timeout), cache=cache))
