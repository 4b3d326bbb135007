"""What each symbol stands for and where it ranges, told once to a reader who meets it."""

import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.domain import INTEGER, REAL, Domain
from symderiv.algebra.term import ONE, Term, sym
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document
from symderiv.derivation.mathematics import Mathematics
from symderiv.functions import FUNCTIONS
from symderiv.notation.latex_names import decimal_digits
from symderiv.report.wording import Math, Sentence, joined, listed

_NEEDS_NO_ARTICLE = re.compile(
    r"(the|an?|one|its|their|each|any|some|that|how|what|whether|minus|twice|half)\b|[\W\d]", re.I
)
_PLURALS = {"matrix": "matrices", "set of random variables": "sets of random variables", "real": "real"}
_SIGNS: dict[str, Sentence] = {
    "projection": ["a starred moment is by linear projection on what follows the bar"],
    "Phi": [Math(r"\Phi"), " is the standard normal distribution function"],
    "Phi_inv": [Math(r"\Phi^{-1}"), " is the standard normal quantile function"],
    "phi": [Math(FUNCTIONS["phi"].latex), " is the standard normal density"],
    "polygamma": [Math(r"\psi^{(k)}"), " is the polygamma function"],
    "pdf": [Math("f"), " with a subscript is a density or mass function"],
    "cdf": [Math("F"), " with a subscript is a distribution function"],
    "quantile": [Math("Q"), " with a subscript is a quantile function"],
    "avar": [Math(r"\operatorname{avar}"), " is the variance of the normal limit, on the scale of root sample size"],
}
# The laws whose parameters differ from book to book.
_PARAMETERS = {
    "Gamma": "gamma law is given by its shape and rate",
    "Exponential": "exponential law is given by its rate",
    "InvGamma": "inverse gamma law is given by its shape and scale",
    "Weibull": "Weibull law is given by its shape and scale",
    "Pareto": "Pareto law is given by its minimum and shape",
    "LogNormal": "lognormal law is given by the mean and variance of the logarithm",
    "Geometric": "geometric law counts the failures",
    "NegBinomial": "negative binomial law counts the failures",
}


class Glossary:
    """It remembers what it has told. For a passage that must stand alone, make a new one."""

    def __init__(self, document: Document, mathematics: Mathematics) -> None:
        self._document, self._latex = document, mathematics.latex
        self._told: set[str | Term] = set()
        self._members: dict[str, Term] = {}  # of each family, one with the author's own indices

    def learn(self, claim: Claim) -> None:
        """The reader has seen the claim, and so the quantity that it names."""
        if claim.formula:
            self._told.add(Term("named", [claim.formula], claim.id))

    def new_quantities(self, terms: Iterable[Term]) -> list[Term]:
        """Those that show as a symbol in the terms, or in the definition of one that does."""
        found, seen, stack = [], set(), list(terms)[::-1]
        while stack:
            if (node := stack.pop()) not in seen and node not in self._told:
                seen.add(node)
                if node in self._document.quantity_symbols:
                    self._told.add(node)
                    found.append(node)
                stack += node.args[::-1]
        return found

    def new_variables(self, claims: Iterable[Claim]) -> list[Variable]:
        claims = list(claims)
        used = {variable.name: variable for claim in claims for variable in variables_of(claim)}
        self._meet(term for claim in claims for term in (claim.statement, *claim.context.givens) if term)
        found = [variable for name, variable in used.items() if name not in self._told]
        self._told.update(used)
        return found

    def new_facts(self, facts: Iterable[Term]) -> list[Term]:
        found = [fact for fact in dict.fromkeys(facts) if fact not in self._told]
        self._told.update(found)
        return found

    def quantities(self, terms: Iterable[Term], value: Callable[[Term], str | None] = lambda _: None) -> list[Sentence]:
        """The definition of each that is new, with its `value` at some point if that is known."""
        return [self._defined(quantity, value(quantity)) for quantity in self.new_quantities(terms)]

    def variables(self, claims: Iterable[Claim]) -> list[Sentence]:
        """Clauses such as `a > 0 is the slope`, for those that are new."""
        groups: dict[object, list[Variable]] = {}
        for one in self.new_variables(claims):
            groups.setdefault(one.name if one.meaning else (self._kind(one), one.domain), []).append(one)
        return [self._described(group) for group in sorted(groups.values(), key=_prominence)]

    def signs(self, terms: list[Term]) -> list[Sentence]:
        """Of our own notation, that which is new and not common to all authors."""
        used = [op for op in _SIGNS if Term(op) not in self._told and any(self._shows(term, op) for term in terms)]
        self._told.update(map(Term, used))
        laws = {node.value for term in terms if term.has("law") for node in term.walk() if node.op == "law"}
        new = [name for name in sorted(laws & _PARAMETERS.keys()) if Term("law", (), name) not in self._told]
        self._told.update(Term("law", (), name) for name in new)
        return [_SIGNS[op] for op in used] + [[f"the {_PARAMETERS[name]}"] for name in new]

    def where(self, claims: list[Claim], terms: list[Term]) -> Sentence:
        """All that is new, as one list."""
        quantities = self.new_quantities(terms)
        self._meet(terms)
        clauses = [*(self._defined(one, None) for one in quantities), *self.variables(claims)]
        clauses += self.signs([*terms, *(one.args[0] for one in quantities)])
        if any("," in piece for clause in clauses for piece in clause if not isinstance(piece, Math)):
            return joined(clauses, "; ", "; and ")
        return joined(clauses, last=", and " if clauses[2:] else " and ")

    def _shows(self, term: Term, op: str) -> bool:
        if term.op == op or term in self._document.quantity_symbols or not term.has(op):
            return term.op == op
        return any(self._shows(arg, op) for arg in term.args)

    def symbol(self, variable: Variable) -> Math:
        indices = [sym("ijk"[place % 3]) for place in range(variable.indices)]
        return Math(self._latex(Term("idx", indices, variable.name)) if indices else self._latex.symbol(variable.name))

    def _meet(self, terms: Iterable[Term]) -> None:
        for node in (node for term in terms if term.has("idx") for node in term.walk() if node.op == "idx"):
            if all(index.op == "sym" for index in node.args):
                self._members.setdefault(node.value, node)

    def _as_met(self, variable: Variable) -> Math:
        return Math(self._latex(member)) if (member := self._members.get(variable.name)) else self.symbol(variable)

    def domain(self, variable: Variable) -> Sentence:
        """For a table's column."""
        kind, bounds = list(self._kind(variable)), _bounds(variable.domain)
        return joined([[] if bounds and kind == ["real"] else kind, [Math(bounds)] if bounds else []], " ")

    def _defined(self, quantity: Term, value: str | None) -> Sentence:
        with self._latex.inline():
            definition = f"{self._latex(quantity)} = {self._latex(quantity.args[0])}"
        return [Math(f"{definition} = {value}" if value else definition)]

    def _described(self, group: list[Variable]) -> Sentence:
        first, kind, bounds = group[0], list(self._kind(group[0])), _bounds(group[0].domain)
        names: Sentence = [Math(f"{', '.join(map(self._as_met, group))} {bounds}")] if bounds else []
        subject = names or listed([self._as_met(variable)] for variable in group)
        if first.meaning:
            meaning = "the " * (not _NEEDS_NO_ARTICLE.match(first.meaning)) + first.meaning.rstrip(".")
            meaning = re.sub(r"^(The|An?) ", lambda article: article[0].lower(), meaning)
            return [*([] if kind == ["real"] else ["the ", *kind, " "]), *subject, f" is {meaning}"]
        if kind == ["real"]:
            return names or [*subject, " are real" if group[1:] else " is real"]
        if not group[1:]:
            return [*subject, " is ", _article(kind), *kind]
        plural = next((kind[-1].replace(a, b) for a, b in _PLURALS.items() if kind[-1].endswith(a)), kind[-1] + "s")
        return [*subject, " are ", *kind[:-1], plural]

    def _kind(self, variable: Variable) -> tuple[str, ...]:
        whole = variable.domain.integer and not variable.domain.values
        if variable.shape:
            random, (rows, columns) = "random " * variable.random, map(self._latex.operand, variable.shape)
            if variable.shape[1] == ONE:
                return (*filter(None, [random]), Math(rows), "-vector")
            return (*filter(None, [random]), Math(rf"{rows} \times {columns}"), " matrix")
        words = {
            Sort.RANDOM: "random integer" if whole else "random variable",
            Sort.SET: "set of random variables",
            Sort.FUNCTION: "smooth function",
            Sort.MATRIX: "matrix",
        }
        return (words.get(variable.sort) or ("integer" if whole else "real"),)


def variables_of(claim: Claim) -> Iterator[Variable]:
    """Without the mere indices, and the numbers that are known by their printed digits."""
    free = frozenset().union(*(term.free for term in (claim.statement, *claim.context.givens) if term))
    members = [node for node in claim.statement.walk() if node.op == "idx"] if claim.statement else []
    indices = frozenset().union(*(index.free for member in members for index in member.args))
    for variable in claim.context.variables:
        is_plain = variable.domain in (REAL, INTEGER) and variable.sort is Sort.SCALAR and not variable.meaning
        is_index = variable.name not in free or (variable.name in indices and variable.domain == INTEGER)
        if not (is_plain and is_index) and not is_rounded(variable):
            yield variable


def is_rounded(variable: Variable) -> bool:
    return variable.name.startswith("rounded_") and re.fullmatch(r"[-+−]?[\d.,eE+-]+", variable.latex) is not None


def shared_symbols(document: Document, claims: Iterable[Claim], mathematics: Mathematics) -> list[str]:
    """A warning for each symbol under which the claims show two different things."""
    if document.is_manuscript:  # there, a symbol is its spelling
        return []
    claims, glossary = list(claims), Glossary(document, mathematics)
    things: dict[str, dict[str | Term, str]] = {}
    for variable in glossary.new_variables(claims):
        things.setdefault(_glyphs(glossary.symbol(variable)), {})[variable.name] = variable.name
    used = glossary.new_quantities(claim.statement for claim in claims if claim.statement)
    for claim in [*claims, *(document.by_id[quantity.value] for quantity in used)]:
        if claim.latex and claim.formula:
            same = things.setdefault(_glyphs(claim.latex), {})
            sides = claim.statement.args if claim.statement and claim.statement.op == "eq" else (claim.formula,)
            if not any((side.value if side.op == "sym" else side.unnamed()) in same for side in sides):
                same[claim.formula.unnamed()] = claim.id
    return [
        f"{' and '.join(names.values())} are all printed as {glyphs}; give each its own latex=".replace(
            " are all ", " are all " if len(names) > 2 else " are both "
        )
        for glyphs, names in things.items()
        if len(names) > 1
    ]


def _glyphs(latex: str) -> str:
    """The same for spellings that print alike, such as `x_1^2` and `x^{2}_{1}`."""
    while (bare := re.sub(r"\s*\{\s*(\\[A-Za-z]+|\w)\s*\}", r" \1 ", latex)) != latex:
        latex = bare
    latex = re.sub(r"(\\[A-Za-z]+) +(?=[A-Za-z])|\s|\\[,;!]", lambda gap: f"{gap[1]} " if gap[1] else "", latex)
    script = r"(?:\{[^{}]*\}|\\[A-Za-z]+|\w)"
    return re.sub(rf"(\^{script})(_{script})", r"\2\1", latex)


def _prominence(group: list[Variable]) -> tuple[bool, bool]:
    return not group[0].meaning, not (group[0].is_random or group[0].shape)


def _article(kind: Sentence) -> str:
    return "an " if re.match(r"[aefhilmnorsx]\b|[aeiou]|8|11\b", kind[0].lower()) else "a "


def _bounds(domain: Domain) -> str:
    """What follows a symbol to give its range."""
    if domain.values is not None:
        return rf"\in \{{{', '.join(map(_number, domain.values))}\}}"
    if domain.excluded and domain.lower is None and domain.upper is None:
        return r"\ne " + ", ".join(map(_number, domain.excluded))
    if domain.excluded or (domain.lower is not None and domain.upper is not None):
        lower = r"(-\infty" if domain.lower is None else "[("[domain.lower_open] + _number(domain.lower)
        upper = r"\infty)" if domain.upper is None else _number(domain.upper) + "])"[domain.upper_open]
        without = rf" \setminus \{{{', '.join(map(_number, domain.excluded))}\}}" * bool(domain.excluded)
        return rf"\in {lower}, {upper}{without}"
    if domain.lower is not None:
        return ("> " if domain.lower_open else r"\ge ") + _number(domain.lower)
    return "" if domain.upper is None else ("< " if domain.upper_open else r"\le ") + _number(domain.upper)


def _number(value: Fraction) -> str:
    return decimal_digits(value) or str(value)
