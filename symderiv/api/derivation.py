"""The derivation as authors get it. Beyond recording claims, it can ask the engine for an answer as it is written."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call
from symderiv.api.checking import settings
from symderiv.derivation import questions as ask
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.step import MOST_LINES
from symderiv.derivation.verdict import Finding
from symderiv.errors import InputError
from symderiv.readers.python.as_written import as_written
from symderiv.readers.python.conditions import Condition
from symderiv.readers.python.derivation import Statements
from symderiv.readers.python.ledger import Options
from symderiv.verification.answers import Task, unnamed
from symderiv.verification.run import answer_all

_TIMEOUT = 60
_MOST_QUANTITIES = 6


class Derivation(Statements):
    __doc__ = Statements.__doc__

    @as_written
    def derive(
        self, id: str, formula: Any, title: str = "", *, in_terms_of: Iterable[Any] = (), **options: Unpack[Options]
    ) -> Any:
        """Find a closed form, and claim that the formula equals it. It is returned, like an identity's right side.

        `in_terms_of` lists the symbols and defined quantities that it is to use. If none is found the claim is
        `unknown` or `undefined`, and the formula itself is returned.
        """
        term = self._notation.formula(formula)
        finding = self._found(id, ask.Derive(term), in_terms_of, options)
        if (value := dict(finding.derived).get("value")) is None:
            unsettled: Options = {"expect": "proved", **options}
            claim = self._ledger.add(id, Kind.IDENTITY, ask.Settled(finding), term, title, unsettled, formula=term)
            return self._quantity(claim, self._notation.expression(term))
        equation, options = call("eq", term, value), {"work": MOST_LINES, **options}
        question = ask.Holds(equation, value=value)
        claim = self._ledger.add(id, Kind.IDENTITY, question, equation, title, options, formula=value)
        return self._quantity(claim, self._notation.expression(value))

    @as_written
    def solve(
        self,
        id: str,
        equation: Any,
        unknown: Any,
        title: str = "",
        *,
        in_terms_of: Iterable[Any] = (),
        **options: Unpack[Options],
    ) -> Any:
        """Return the root in the unknown's domain. `id` claims that it is one, and `id.unique` the only one."""
        relation, symbol = self._notation.relation(equation), self._notation.formula(unknown)
        if relation.op != "eq" or symbol.op != "sym" or symbol.value not in relation.free:
            raise InputError(f"{id} needs an equation and one of its symbols; got {relation} and {symbol}")
        finding = self._found(id, ask.Derive(relation, symbol.value), in_terms_of, options)
        if (root := dict(finding.derived).get("value")) is None:
            raise InputError(f"{id} could not be solved: {finding.reason}")
        solution = call("eq", symbol, root)
        claim = self._ledger.add(
            id, Kind.IDENTITY, ask.Question(), solution, title, options, formula=root, terms=[relation]
        )
        question, context = ask.root_question(relation, symbol, root, claim.context)
        self._ledger.claims[id] = claim = replace(claim, question=replace(question, value=root), context=context)
        stated = [*self._ledger.conditions[id], Condition(None, relation)]
        self._ledger.add(
            f"{id}.unique", Kind.IDENTITY, ask.Holds(solution), solution, "The only root", {}, inherited=stated
        )
        return self._quantity(claim, self._notation.expression(root))

    def _value_of(self, claim: Claim) -> Term | None:
        if not isinstance(claim.question, ask.Limit) or claim.question.expected is not None:
            return super()._value_of(claim)
        finding = answer_all([Task(*unnamed(claim.question, claim.context))], [claim], settings(_TIMEOUT, cache=True))[
            0
        ]
        if (limit := dict(finding.derived).get("limit")) is None:
            raise InputError(f"the limit {claim.id} was not found, so it can have no kernel: {finding.reason}")
        return limit

    def _found(self, id: str, question: ask.Derive, in_terms_of: Any, options: Options) -> Finding:
        listed = in_terms_of if isinstance(in_terms_of, list | tuple) else [in_terms_of]
        wanted = tuple(map(self._notation.formula, listed))
        for part in (part for part in wanted if part.op not in ("sym", "named")):
            raise InputError(f"in_terms_of lists symbols and defined quantities; {part} is neither")
        context = self._ledger.context_of([question.term, *wanted], options.get("given", ()))
        quantities = [part for part in wanted if part.op == "named"] if wanted else self._usable(context)
        plain, context = unnamed(question, context)
        task = Task(replace(plain, quantities=tuple(quantities), wanted=wanted), context)  # type: ignore[type-var]
        return answer_all([task], [Claim(id, Kind.IDENTITY, question)], settings(_TIMEOUT, cache=True))[0]

    def _usable(self, context: Context) -> list[Term]:
        """The latest definitions that bring no new symbol or condition with them."""
        claims = [claim for claim in self._ledger.claims.values() if claim.kind is Kind.DEFINITION]
        return [
            Term("named", [claim.formula], claim.id)
            for claim in claims
            if claim.formula and claim.context.names <= context.names and {*claim.context.givens} <= {*context.givens}
        ][-_MOST_QUANTITIES:]
