"""Claims with their verdicts, as users read them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from symderiv.algebra.term import Term, conjuncts
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.derivation.step import Line
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.errors import InputError

_MOST_SPELT = 3


@dataclass(frozen=True, repr=False)
class Result:
    """One claim's verdict and its evidence. Formulas and exact values come as SymPy expressions."""

    _claim: Claim
    _finding: Finding
    _document: Document
    _conditions: tuple[Result, ...] = ()  # the results that its proof used, and that are not plainly proved
    _proved: frozenset[str] = frozenset()  # the ids of the results that it cites, and that are
    _work: Callable[[Claim], Finding] | None = field(default=None, compare=False)  # asks again, for a worked chain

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
        """Is the verdict the one expected, with no unexpected failure among the claims that it is conditional on?"""
        return self._as_expected and not self._undermined_by

    @property
    def _as_expected(self) -> bool:
        return self.verdict not in FAILURES if self.expected is None else self.verdict is self.expected

    @property
    def _undermined_by(self) -> list[Result]:
        return [used for used in self._conditions if used.verdict in FAILURES and not used._as_expected]

    @property
    def conditional_on(self) -> list[str]:
        """The ids of the claims that the proof used, and that are neither proved nor declared premises."""
        return [used.id for used in self._conditions]

    @property
    def suspect(self) -> bool:
        """Is it an `unknown` step of a manuscript that fails, at its witness, under its most natural reading?"""
        return self._finding.suspect

    @property
    def hypotheses(self) -> list[dict[str, Any]]:
        """What it takes for granted: each a `statement`, `status`, `scope`, `file`, `line`, and `id` if it has one."""
        return [
            {"statement": str(one), "status": str(one.status), "scope": one.scope}
            | {"id": one.id or None, "file": one.file or None, "line": one.line or None}
            for one in self._hypotheses
        ]

    @cached_property
    def _hypotheses(self) -> list[Hypothesis]:
        stated = [*self._claim.all_hypotheses(), *self._finding.hypotheses]
        return [replace(one, status=Status.PROVED) if one.id in self._proved else one for one in stated]

    @property
    def _standing(self) -> str:
        """The verdict as reports show and count it."""
        return f"conditionally {self.verdict}" if self._conditions else str(self.verdict)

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
        return {str(name): _exact(value, self._claim) for name, value in self._finding.witness}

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
        return {label: _exact(value, self._claim) for label, value in self._finding.derived}

    @property
    def steps(self) -> list[dict[str, str]]:
        """The worked chain of a proved equation: each step's `left`, `sign` and `right` as text, and its `reason`."""
        return self._as_steps(self._lines)

    @cached_property
    def _lines(self) -> tuple[Line, ...]:
        """They are worked out on first use, unless the run asked for them."""
        is_due = self.verdict is Verdict.PROVED and self._claim.is_equation and not self._finding.lines
        return self._as_written(self._work(self._claim) if is_due and self._work else self._finding)

    @property
    def _lines_found(self) -> tuple[Line, ...]:
        """Those that are at hand, which is what reports show."""
        return self._as_written(self._finding)

    def _with_lines(self) -> Result:
        return replace(self, _finding=replace(self._finding, lines=self._lines))

    def _as_written(self, finding: Finding) -> tuple[Line, ...]:
        """With the chain's two ends as the claim has them, names and all."""
        lines, statement = list(finding.lines), self._claim.statement
        if lines and statement and statement.op == "eq":
            lines[0] = replace(lines[0], left=statement.args[0])
            lines[-1] = replace(lines[-1], right=statement.args[1])
        return tuple(lines)

    def _as_steps(self, lines: Iterable[Line]) -> list[dict[str, str]]:
        return [
            {"left": str(line.left), "sign": "=", "right": str(line.right), "reason": self._reason_of(line)}
            for line in lines
        ]

    def _reason_of(self, line: Line, spelt: Callable[[Term], str] = str) -> str:
        """Such as "by independence, (A3)". A given that no assumption names is spelt out."""
        labels = self._document.assumption_labels
        named = {
            part.unnamed(): labels[one.id]
            for one in self._claim.hypotheses
            if one.relation and one.id in labels
            for part in conjuncts(one.relation)
        }
        cited = list(dict.fromkeys(named[given] for given in line.givens if given in named))
        stated = [spelt(_unquantified(given)) for given in line.givens if given not in named]
        stated = stated if len(stated) <= _MOST_SPELT else ["the stated moments" if not line.reason else "the givens"]
        appeal = f"by {', '.join([*sorted(cited), *stated])}" if line.givens else ""
        return ", ".join(filter(None, [line.reason.replace("`", ""), appeal]))

    @property
    def rests_on(self) -> list[str]:
        """The ids of the assumptions and errata upstream."""
        return [claim.id for claim in self._document.rests_on(self.id)]

    def __repr__(self) -> str:
        point = ", ".join(f"{name} = {value}" for name, value in self._finding.witness)
        return f"<{self.id}: {self._standing}{f' at {point}' * bool(point)}{f' ({self.method})' * bool(self.method)}>"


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
    def counts(self) -> dict[str, int]:
        """How many claims got each verdict. Conditional proofs are counted apart, as `conditionally proved`."""
        return counted(self)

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


def counted(results: Iterable[Result]) -> dict[str, int]:
    counts = Counter(result._standing for result in results)
    standings = (standing for verdict in Verdict for standing in (verdict, f"conditionally {verdict}"))
    return {standing: counts[standing] for standing in standings if counts[standing]}


def _exact(value: Term, claim: Claim) -> Any:
    from symderiv.notation.sympy_writer import to_sympy

    return to_sympy(value, claim.context, signs=False)


def _unquantified(given: Term) -> Term:
    return _unquantified(given.args[0]) if given.op == "forall" else given
