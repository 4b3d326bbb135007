"""What a report says about a claim in words."""

from collections.abc import Iterator
from fractions import Fraction

from symderiv.algebra.term import Term, conjuncts, num, sym
from symderiv.derivation.claim import Claim
from symderiv.derivation.mathematics import Mathematics
from symderiv.derivation.questions import ErrorBound, ErrorOrder, Simulated
from symderiv.derivation.verdict import FAILURES, Curve, Finding, Witness
from symderiv.report.changes import with_changes_marked
from symderiv.report.errata import approximately, is_effect
from symderiv.report.latex_widths import width
from symderiv.report.wording import Displayed, Math, Sentence, decimal, joined, listed

_LONGEST_INLINE = 18  # ems


class Sentences:
    def __init__(self, mathematics: Mathematics) -> None:
        self._relation, self._latex = mathematics.relation, mathematics.latex

    def remarks(self, claim: Claim, finding: Finding) -> Iterator[Sentence]:
        """What was stated and derived beside the relation itself."""
        question = claim.question
        if isinstance(question, ErrorOrder):
            yield [f"Claimed: the {'relative ' * question.relative}error is ", self._order(question), "."]
        if isinstance(question, ErrorBound):
            yield [f"Claimed: it is within {percent(float(question.within))} for ", *self._box(question), "."]
        if isinstance(question, Simulated) and (predicted := approximately(question.predicted)) is not None:
            yield ["The formula gives ", decimal(f"{predicted:.4g}"), "."]
        for label, value in finding.derived:
            number = approximately(value)
            if isinstance(question, ErrorBound) and number is not None:
                if label.endswith("up to") and question.small:
                    yield [f"Within {label} ", Math(f"{self._latex.symbol(question.small)} = {_short(number)}"), "."]
                else:
                    yield [f"The {label} is at most {percent(number)}."]
            elif is_effect(claim):
                yield ["The ratio is ", self.inline(value) if number is None else decimal(f"{number:.4g}"), "."]
            elif label not in ("limit", "value") or claim.expected in FAILURES or finding.verdict in FAILURES:
                yield [f"The {label} is ", self.inline(value), "."]
            elif number is not None and (value.op != "num" or value.value.denominator > 100):
                yield ["That is about ", decimal(f"{number:.4g}"), "."]

    def findings(self, claim: Claim, finding: Finding) -> Iterator[Sentence]:
        """What its author may say of an approximation that was proved."""
        question, leading = claim.question, dict(finding.derived).get("leading error")
        if isinstance(question, ErrorOrder):
            vanishing = Math(rf"{self._latex.symbol(question.small)} \to 0")
            term = [", with the leading term ", self.inline(leading), "."] if leading else ["."]
            if leading and width(term[1]) > _LONGEST_INLINE:
                term[1:] = [Displayed(f"{self._latex(leading)}.")]
            yield [
                "The relative error is " if question.relative else "The right side minus the left is ",
                self._order(question),
                " as ",
                vanishing,
                *term,
            ]
        if isinstance(question, ErrorBound):
            yield [f"The relative error is at most {percent(float(question.within))} for ", *self._box(question), "."]

    def mends(self, claim: Claim, finding: Finding) -> list[Sentence]:
        """An edit is marked. One that only takes something away is marked in the claim as it was."""
        said: list[Sentence] = []
        if finding.condition and all(one.relation not in conjuncts(finding.condition) for one in finding.hypotheses):
            said.append(["It holds if ", Math(self._relation(finding.condition)), "."])
        if finding.mend:
            mend = self._relation(finding.mend)
            old, new = with_changes_marked(self._relation(claim.statement), mend) if claim.statement else ("", mend)
            said.append(
                ["It holds as ", Math(new), *([", and not as ", Math(old)] if old and new == mend else []), "."]
            )
        return said

    def caption(self, curve: Curve) -> Sentence:
        held = [", at ", *self.point(curve.held)] if curve.held else []
        return [f"The {curve.y_label} against ", Math(self._latex.symbol(curve.symbol)), *held, "."]

    def point(self, point: Witness) -> Sentence:
        return joined([Math(f"{self.inline(name)} = {self.inline(value)}")] for name, value in point)

    def inline(self, term: Term) -> Math:
        with self._latex.inline():
            return Math(self._latex(term))

    def _order(self, question: ErrorOrder) -> Math:
        small = sym(question.small)
        return Math(f"O({self._latex(small if question.order == 1 else small ** num(question.order))})")

    def _box(self, question: ErrorBound) -> Sentence:
        return listed([_between(low, self._latex.symbol(name), high)] for name, low, high in question.box)


def percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if 100 <= share < 1e9 else f"{100 * share:.4g}%"


def _between(low: Fraction, symbol: str, high: Fraction) -> Math:
    return Math(f"{symbol} = {_short(low)}" if low == high else rf"{_short(low)} \le {symbol} \le {_short(high)}")


def _short(value: Fraction | float) -> Math:
    return decimal(f"{float(value):.6g}")
