"""Claims with their verdicts, as users read them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.errors import InputError


@dataclass(frozen=True, repr=False)
class Result:
    """One claim's verdict and its evidence. Formulas and exact values come as SymPy expressions."""

    _claim: Claim
    _finding: Finding
    _document: Document

    @property
    def id(self) -> str:
        return self._claim.id

    @property
    def verdict(self) -> Verdict:
        return self._finding.verdict

    @property
    def expected(self) -> Verdict | None:
        """The verdict that the author expects. A manuscript's steps have None: anything but a failure."""
        return self._claim.expected

    @property
    def passed(self) -> bool:
        """Is the verdict the one expected?"""
        return self.verdict not in FAILURES if self.expected is None else self.verdict is self.expected

    @property
    def method(self) -> str:
        return self._finding.method

    @property
    def reason(self) -> str:
        """Why the claim is undefined or unknown, or what was searched."""
        return self._finding.reason

    @cached_property
    def witness(self) -> dict[str, Any]:
        """The point at which the claim fails, or at which printed numbers are attained; else empty."""
        return {str(name): _exact(value) for name, value in self._finding.witness}

    @property
    def condition(self) -> str | None:
        """A further given with which the claim was proved, in the text syntax."""
        return None if self._finding.condition is None else str(self._finding.condition)

    @property
    def mend(self) -> str | None:
        """A small edit of the claim that was proved, in the text syntax."""
        return None if self._finding.mend is None else str(self._finding.mend)

    @cached_property
    def derived(self) -> dict[str, Any]:
        """What the engine computed, under labels such as `limit` and `leading error`."""
        return {label: _exact(value) for label, value in self._finding.derived}

    @property
    def rests_on(self) -> list[str]:
        """The ids of the assumptions and errata upstream."""
        return [claim.id for claim in self._document.rests_on(self.id)]

    def __repr__(self) -> str:
        point = ", ".join(f"{name} = {value}" for name, value in self._finding.witness)
        return f"<{self.id}: {self.verdict}{f' at {point}' * bool(point)}{f' ({self.method})' * bool(self.method)}>"

    def _repr_markdown_(self) -> str:
        from symderiv.derivation.display import result_markdown

        return result_markdown(self)


@dataclass(frozen=True, repr=False)
class Results:
    """The results of one run, in the derivation's order. Iterate over them, or index them by id."""

    _document: Document
    _results: dict[str, Result]

    @property
    def passed(self) -> bool:
        """Did every claim get the verdict expected?"""
        return all(result.passed for result in self)

    @property
    def counts(self) -> dict[Verdict, int]:
        """How many claims got each verdict."""
        counted = Counter(result.verdict for result in self)
        return {verdict: counted[verdict] for verdict in Verdict if counted[verdict]}

    def __getitem__(self, id: str) -> Result:
        if self._document.claim(id).id not in self._results:
            raise InputError(f"{id} was not among the claims chosen for this run")
        return self._results[id]

    def __contains__(self, id: object) -> bool:
        return id in self._results

    def __iter__(self) -> Iterator[Result]:
        return iter(self._results.values())

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items())
        return f"<{self._document.name}: {counts or 'no claims'}; {sum(not r.passed for r in self)} unexpected>"

    def _repr_markdown_(self) -> str:
        from symderiv.derivation.display import results_markdown

        return results_markdown(self)


def _exact(value: Term) -> Any:
    from symderiv.algebra.sympy_bridge import to_sympy

    try:
        return to_sympy(value)
    except InputError:
        return str(value)
