"""What a report says about a claim in words. `Math` is LaTeX; every other string is text."""

import re
from collections.abc import Iterator
from fractions import Fraction

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.term import Term, num, sym
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document, is_premise
from symderiv.derivation.mathematics import Mathematics
from symderiv.derivation.questions import ErrorBound, ErrorOrder, Simulated
from symderiv.derivation.verdict import FAILURES, Curve, Finding, Witness
from symderiv.errors import InputError
from symderiv.notation.latex_names import decimal_digits
from symderiv.readers.text.builder import read_term
from symderiv.report.errata import approximately, is_effect


class Math(str):
    """LaTeX for mathematics."""


Sentence = list[str]  # text and `Math`, to be joined


def decimal(digits: str) -> Math:
    mantissa, _, exponent = digits.partition("e")
    return Math(mantissa + (rf" \times 10^{{{int(exponent)}}}" if exponent else ""))


class Sentences:
    def __init__(self, document: Document, mathematics: Mathematics) -> None:
        self._document, self._relation, self._latex = document, mathematics.relation, mathematics.latex

    def premises(self, claim: Claim) -> Sentence:
        cited = [self._document.by_id[id] for id in claim.uses if id in self._document.by_id]
        listed: list[Sentence] = [[Math(self._relation(given))] for given in claim.stated]
        listed += [[f"[{premise.id}]"] for premise in filter(is_premise, cited)]
        return ["Given ", *_joined(listed), "."] if listed else []

    def remarks(self, claim: Claim, finding: Finding) -> Iterator[Sentence]:
        """What was stated and derived beside the relation itself."""
        question, latex = claim.question, self._latex
        if isinstance(question, ErrorOrder):
            scale = latex(sym(question.small) if question.order == 1 else sym(question.small) ** num(question.order))
            yield [f"Claimed: the {'relative ' * question.relative}error is ", Math(f"O({scale})"), "."]
        if isinstance(question, ErrorBound):
            box: list[Sentence] = [[_between(low, latex.symbol(name), high)] for name, low, high in question.box]
            yield [f"Claimed: it is within {_percent(float(question.within))} for ", *_joined(box), "."]
        if isinstance(question, Simulated) and (predicted := approximately(question.predicted)) is not None:
            yield ["The formula gives ", decimal(f"{predicted:.4g}"), "."]
        for label, value in finding.derived:
            number = approximately(value)
            if isinstance(question, ErrorBound) and number is not None:
                if label.endswith("up to") and question.small:
                    yield [f"Within {label} ", Math(f"{latex.symbol(question.small)} = {_short(number)}"), "."]
                else:
                    yield [f"The {label} is at most {_percent(number)}."]
            elif is_effect(claim):
                yield ["The ratio is ", Math(latex(value)) if number is None else decimal(f"{number:.4g}"), "."]
            elif label != "limit" or claim.expected in FAILURES or finding.verdict in FAILURES:
                yield [f"The {label} is ", Math(latex(value)), "."]
            elif number is not None and (value.op != "num" or value.value.denominator > 100):
                yield ["That is about ", decimal(f"{number:.4g}"), "."]

    def witness(self, claim: Claim, finding: Finding) -> Sentence:
        if finding.verdict not in FAILURES or not (finding.witness or finding.sides):
            return []
        opening = ["At ", *self._point(finding.witness), " the"] if finding.witness else ["The"]
        if len(finding.sides) != 2:
            return [*opening, " claim fails."]
        if isinstance(claim.question, ErrorBound):
            return [*opening, f" relative error is {_percent(float(finding.sides[0]))}."]
        return [*opening, " sides are ", self._side(finding.sides[0]), " and ", self._side(finding.sides[1]), "."]

    def mends(self, finding: Finding) -> list[Sentence]:
        offered = ("It holds if ", finding.condition), ("It holds as ", finding.mend)
        return [[words, Math(self._relation(term)), "."] for words, term in offered if term]

    def caption(self, curve: Curve) -> Sentence:
        held = [", at ", *self._point(curve.held)] if curve.held else []
        return ["Against ", Math(self._latex.symbol(curve.symbol)), *held, "."]

    def symbol(self, variable: Variable) -> Math:
        indices = [sym("ijk"[place % 3]) for place in range(variable.indices)]
        return Math(self._latex(Term("idx", indices, variable.name)) if indices else self._latex.symbol(variable.name))

    def domain(self, variable: Variable) -> Sentence:
        if variable.shape:
            return [Math(r" \times ".join(map(self._latex.operand, variable.shape)))]
        words = {Sort.RANDOM: "random", Sort.SET: "variables", Sort.FUNCTION: "function", Sort.MATRIX: "matrix"}
        word = words.get(variable.sort) or ("integer" if variable.domain.integer and not variable.domain.values else "")
        bounds = _bounds(variable.domain)
        return [word + " " * bool(word and bounds), *([Math(bounds)] if bounds else [])] if word or bounds else ["real"]

    def _point(self, point: Witness) -> Sentence:
        return _joined([[Math(f"{self._latex(name)} = {self._latex(value)}")] for name, value in point])

    def _side(self, text: str) -> str:
        if re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?", text):
            return decimal(text)
        try:
            term = read_term(text, {})
        except InputError:
            return text
        return text if term.free else Math(self._latex(term))


def _joined(items: list[Sentence]) -> Sentence:
    return [piece for place, item in enumerate(items) for piece in [", "] * (place > 0) + item]


def _between(low: Fraction, symbol: str, high: Fraction) -> Math:
    return Math(f"{symbol} = {_short(low)}" if low == high else rf"{_short(low)} \le {symbol} \le {_short(high)}")


def _percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if 100 <= share < 1e9 else f"{100 * share:.4g}%"


def _short(value: Fraction | float) -> Math:
    return decimal(f"{float(value):.6g}")


def _bounds(domain: Domain) -> str:
    text = str(domain).removeprefix("integer").removeprefix("real").strip()
    for plain, typeset in (("{", r"\{"), ("}", r"\}"), (">=", r"\ge"), ("<=", r"\le"), ("!=", r"\ne")):
        text = text.replace(plain, typeset)
    return re.sub(r"\d+/\d+", lambda ratio: decimal_digits(Fraction(ratio[0])) or ratio[0], text)
