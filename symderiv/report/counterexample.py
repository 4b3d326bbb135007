"""A witness told so that a referee can redo it: the point, the value of each side, and of each defined quantity."""

import re

from symderiv.algebra.operators import STATISTICAL
from symderiv.algebra.term import Term
from symderiv.derivation.claim import Kind
from symderiv.derivation.mathematics import Mathematics
from symderiv.derivation.questions import ErrorBound, Limit, Parts
from symderiv.derivation.result import Result, Results
from symderiv.derivation.verdict import FAILURES, Verdict, Witness
from symderiv.errors import InputError
from symderiv.evaluation import NoValue, Undecided, holds_at, value_at
from symderiv.readers.text.builder import read_term
from symderiv.report.glossary import is_rounded
from symderiv.report.sentences import Sentences, percent
from symderiv.report.wording import Math, Sentence, decimal, listed


def failing_part(result: Result, results: Results) -> Result:
    """The claim whose witness this one has: itself, or the first of its parts that fails as it does."""
    ids = result._claim.question.ids if isinstance(result._claim.question, Parts) else ()
    part = next((results[id] for id in ids if id in results and results[id].verdict is result.verdict), None)
    return failing_part(part, results) if part else result


def counterexample(result: Result, mathematics: Mathematics) -> Sentence:
    claim, finding, say = result._claim, result._finding, Sentences(mathematics)
    if not (finding.verdict in FAILURES or finding.suspect) or not (finding.witness or finding.sides):
        return []
    if claim.kind is Kind.PRINTED:
        return _unattained(result, mathematics)
    question, point = claim.question, finding.witness
    opening = ["At ", *say.point(point), " the"] if point else ["The"]
    if len(finding.sides) != 2:
        return [*opening, " claim has no value." if finding.verdict is Verdict.UNDEFINED else " claim fails."]
    if isinstance(question, ErrorBound):
        exact, approximate = (value_there(side, point) for side in (question.exact, question.approximate))
        error = f"relative error is {percent(float(finding.sides[0]))}."
        if exact is None or approximate is None:
            return [*opening, f" {error}"]
        return [*opening, " sides are ", exact, " (exact) and ", approximate, f" (approximate), so the {error}"]
    left, right = (_side(text, say) for text in finding.sides)
    if isinstance(question, Limit):
        return [*opening, " sides are ", left, " (the limit) and ", right, " (as claimed)."]
    return [*opening, " sides are ", left, " and ", right, "."]


def value_there(term: Term, point: Witness) -> Math | None:
    """To six digits; None if the point does not settle it."""
    values = {name: value for name, value in point if name.op in ("sym", "idx")}
    moments = {name: value for name, value in point if name not in values}
    known = term.unnamed().rewrite(lambda node: moments.get(node, node))
    if known.has(*STATISTICAL) or not known.free <= {name.value for name in values}:
        return None
    try:
        return decimal(f"{float(value_at(known, values)):.6g}")
    except (NoValue, Undecided, OverflowError, TypeError):
        return None


def _unattained(result: Result, mathematics: Mathematics) -> Sentence:
    """The proof is that no point gives all the digits. One point shows how it goes wrong."""
    claim, point, say = result._claim, result._finding.witness, Sentences(mathematics)
    links = claim.statement.args if claim.statement else ()
    opening = "No choice of the unrounded values gives all these digits"
    for row, above, below in zip(mathematics.rows(claim), links[::2], links[1::2], strict=True):
        formula = above.args[1]
        if (value := value_there(formula, point)) and not holds_at(Term("and", (above, below)).unnamed(), dict(point)):
            chosen = [
                [say.inline(name), " as ", value_there(exact, ()) or say.inline(exact)]
                if is_rounded(claim.context[name.value])
                else say.point(((name, exact),))
                for name, exact in point
                if name.free and name.free <= formula.free
            ]
            example = [f"{opening}: taking ", *listed(chosen), ", the"] if chosen else ["The"]
            return [
                *example,
                " sides are ",
                say.inline(formula),
                Math(f"{{}} = {value}"),
                " and ",
                Math(row.right[0]),
                ".",
            ]
    return [f"{opening}."]


def _side(text: str, say: Sentences) -> str:
    if re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?", text):
        return decimal(text)
    try:
        term = read_term(text, {})
    except InputError:
        return text
    return text if term.free else say.inline(term)
