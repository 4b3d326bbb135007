"""The handle through which methods call on each other. It is handed the methods, and imports none."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from flint import arb

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.shapes import has_matrices
from symderiv.algebra.term import Term, call
from symderiv.derivation.step import Step
from symderiv.derivation.verdict import Finding, Witness
from symderiv.errors import InputError
from symderiv.provers.budget import Budget, OutOfWork

# Given a relation whose sides have values throughout the context: its proof, or None.
# A method that takes an `order` relation itself shows that the sides have values near the point.
Method = Callable[[Term, "Prover"], "Step | None"]
# Given a node such as a limit, integral, series, derivative or moment: a simpler term, if it proved that throughout
# the context the node has a value and that this is it.
Reducer = Callable[[Term, "Prover"], "Term | None"]
# Given a node that is not pointwise: True if it has a value throughout the context, provided that the arguments of a
# moment do; False if that is in doubt, whatever another check says; None if this check cannot tell.
Existence = Callable[[Term, "Prover"], "bool | None"]
# Given a relation as written: a failure, with a checked witness unless it is `contradicted`; or `tested`, if it
# evaluated points that the scalar search cannot reach and the relation held at each.
Refuter = Callable[[Term, "Prover"], "Finding | None"]
# Given a context whose givens speak of random variables or matrices: a checked point at which they all hold.
Example = Callable[["Prover"], "Witness | None"]

_Answer = TypeVar("_Answer")
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Toolkit:
    """What one family of methods offers. Each entry returns None at once on what is not its business."""

    quick: tuple[Method, ...] = ()  # cheap enough for side conditions
    thorough: tuple[Method, ...] = ()
    reducers: tuple[Reducer, ...] = ()
    existence: tuple[Existence, ...] = ()
    refuters: tuple[Refuter, ...] = ()
    examples: tuple[Example, ...] = ()
    # For a node with no parameter and no closed form: why it certainly has no value, or a ball that holds its value.
    divergence: tuple[Callable[[Term, Prover], str | None], ...] = ()
    enclosures: tuple[Callable[[Term, Prover], arb | None], ...] = ()
    takes_matrices: bool = False  # any other family never sees a term with a matrix, and so may let products commute


@dataclass(frozen=True)
class Methods:
    """The families of methods, and the procedures that go through them. By default there are none."""

    toolkits: tuple[Toolkit, ...] = ()
    prove: Callable[[Term, Prover, bool], Step | None] = lambda relation, prover, thorough: None
    is_defined: Callable[[Term, Prover], bool] = lambda term, prover: False
    reduce: Callable[[Term, Prover], Term] = lambda term, prover: term
    example: Example = lambda prover: None


class Memo(Generic[_Key, _Answer]):
    """Names a table that lasts for one claim. A module makes one, and opens it with `Prover.memo`."""


@dataclass
class Record:
    """What has been proved, and rewritten, on behalf of one rule."""

    conditions: list[Step] = field(default_factory=list)
    rewrites: list[Step] = field(default_factory=list)


@dataclass
class _Notes:
    """What the provers of one claim share."""

    memos: dict[Memo[Any, Any], dict[Any, Any]] = field(default_factory=dict)
    troubles: list[str] = field(default_factory=list)
    record: Record = field(default_factory=Record)  # of the rule that is now running


_DEEPEST = 8
# An answer, or a failure, with the depth at which it was sought.
_ANSWERS: Memo[tuple[Hashable, Context], tuple[Any, int]] = Memo()


@dataclass(frozen=True)
class Prover:
    context: Context
    methods: Methods = field(default_factory=Methods)
    budget: Budget = field(default_factory=Budget)
    depth: int = 0
    _notes: _Notes = field(default_factory=_Notes, repr=False)

    def under(self, *givens: Term, declare: Iterable[Variable] = ()) -> Prover:
        """A prover that knows more, on the same budget."""
        return self.afresh(self.context.declaring(*declare).assuming(*givens))

    def afresh(self, context: Context | None = None) -> Prover:
        """A prover for another context, by default the empty one, on the same budget."""
        return Prover(context or Context(), self.methods, self.budget, self.depth, self._notes)

    def deeper(self, levels: int = 1) -> Prover:
        return Prover(self.context, self.methods, self.budget, self.depth + levels, self._notes)

    def toolkits(self, *terms: Term) -> tuple[Toolkit, ...]:
        """The families of methods that may be asked about these terms."""
        if any(has_matrices(term, self.context) for term in terms):
            return tuple(toolkit for toolkit in self.methods.toolkits if toolkit.takes_matrices)
        return self.methods.toolkits

    def quickly(self, relation: Term) -> bool:
        """Do the cheap methods prove the relation, whose sides the caller knows to have values?"""
        return self.quick_proof(relation) is not None

    def quick_proof(self, relation: Term) -> Step | None:
        return self._first(relation, thorough=False)

    def proves(self, relation: Term) -> Step | None:
        """A proof of the relation, whose sides the caller knows to have values."""
        return self._first(relation, thorough=False) or self._first(relation, thorough=True)

    def defined(self, term: Term) -> bool:
        """Is it proved that the term has a value throughout the context?"""
        return self.methods.is_defined(term, self)

    def reduce(self, term: Term) -> Term:
        """An equal term, with limits, integrals, derivatives and the like in closed form where one is proved."""
        return self.methods.reduce(term, self)

    def example(self) -> Witness | None:
        """A checked point at which all the givens hold."""
        return self.methods.example(self)

    def step(self, rule: str, conclusion: Term, *substeps: Step) -> Step:
        """What a method returns. `concluded` adds the side conditions and the rewrites."""
        return Step(rule, conclusion, self.context, substeps)

    def rewrote(self, rule: str, old: Term, new: Term) -> Term:
        """Record, for the rule that is running, that `old` is `new` throughout the context. Returns `new`."""
        self.note(self.step(rule, call("eq", old, new)))
        return new

    def note(self, rewrite: Step) -> None:
        self._notes.record.rewrites.append(rewrite)

    def rely_on(self, *conditions: Step) -> None:
        self._notes.record.conditions.extend(conditions)

    @contextmanager
    def recording(self) -> Iterator[Record]:
        """Keep what is proved within the block apart from the record of the rule that is running."""
        outer, self._notes.record = self._notes.record, Record()
        try:
            yield self._notes.record
        finally:
            self._notes.record = outer

    def concluded(self, rule: Callable[[], Step | None]) -> Step | None:
        """Run a rule, and give its step all that was proved and rewritten meanwhile."""
        with self.recording() as record:
            step = rule()
        if step is None:
            return None
        conditions = [condition for condition in record.conditions if condition not in (step, *step.substeps)]
        if not conditions and not record.rewrites:
            return step
        return replace(
            step,
            conditions=tuple(dict.fromkeys([*step.conditions, *conditions])),
            rewrites=tuple(dict.fromkeys([*step.rewrites, *record.rewrites])),
        )

    def memo(self, name: Memo[_Key, _Answer]) -> dict[_Key, _Answer]:
        return self._notes.memos.setdefault(name, {})

    def once(self, name: Memo[_Key, _Answer], key: _Key, work: Callable[[], _Answer]) -> _Answer:
        """Do the work once for a claim."""
        table = self.memo(name)
        if key not in table:
            table[key] = work()
        return table[key]

    def remembered(self, question: Hashable, answer: Callable[[Prover], _Answer | None]) -> _Answer | None:
        """Ask `answer`, one level deeper, once for each question and context of a claim. None means failure.

        A question that comes up again while it is being answered fails. A shallower level retries a failure.
        """
        key, answers = (question, self.context), self.memo(_ANSWERS)
        known, depth = answers.get(key, (None, _DEEPEST))
        if known is not None or depth <= self.depth:
            return known
        self.budget.spend()
        answers[key] = None, self.depth
        try:
            found = answer(self.deeper())
        except OutOfWork:
            del answers[key]
            raise
        if found is None and self.budget.left <= 0:  # it failed for want of work, and may succeed with more
            del answers[key]
        else:
            answers[key] = found, self.depth
        return found

    @property
    def troubles(self) -> list[str]:
        """Why methods were given up, other than for want of work. A claim that ends undecided must mention these."""
        return self._notes.troubles

    def trouble(self, what: str) -> None:
        if what not in self.troubles:
            self.troubles.append(what)

    def attempt(self, method: Callable[..., _Answer | None], *arguments: Any) -> _Answer | None:
        """What a method answers. One that breaks has shown nothing, and the others still get their turn."""
        try:
            return method(*arguments)
        except (OutOfWork, InputError, MemoryError):
            raise
        except Exception as error:
            self.trouble(f"a method stopped with {type(error).__name__}")
            warnings.warn(f"a method stopped with {error!r}", RuntimeWarning, stacklevel=2)  # fails a test
            return None

    def _first(self, relation: Term, *, thorough: bool) -> Step | None:
        step = self.remembered((relation, thorough), lambda deeper: self.methods.prove(relation, deeper, thorough))
        if step is not None:
            self.rely_on(step)
        return step
