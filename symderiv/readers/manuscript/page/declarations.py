"""What a relation or a noun says of the symbols that it names."""

import re
from contextlib import suppress
from dataclasses import replace

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Sort
from symderiv.algebra.domain import POSITIVE, REAL, Domain
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import ONE, Term, call
from symderiv.derivation.hypothesis import Hypothesis
from symderiv.errors import InputError
from symderiv.laws import law_of
from symderiv.readers.manuscript.binding.matrix_names import matrix_names
from symderiv.readers.manuscript.notation import Declaration, Notation
from symderiv.readers.manuscript.page.knowledge import Knowledge
from symderiv.readers.manuscript.page.laws import family_of, written_law
from symderiv.readers.manuscript.questions import Fact
from symderiv.readers.manuscript.syntax import is_capital, letter, names_in

_REVERSED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "ne": "ne"}
_SYMMETRIC = re.compile(r"covariance|precision|symmetric|positive[ -](semi-?)?definite|correlation|hessian|information")
_UNSYMMETRIC = re.compile(r"\b(non-?|not |a|skew-|anti-?)symmetric|\bcross-|\bauto")
_TRANSFORMED = re.compile(r"\b(log|logit|probit|differences?|changes?|growth|interest)\b")
_POSITIVE = re.compile(
    r"\b(?:(?<!co)variances?|standard deviations?|standard errors?|(?:rate|scale|shape)(?: parameters?)?|precisions?"
    r"|degrees of freedom|sample sizes?|positive(?: real)?(?: numbers?| constants?| scalars?| integers?)?)$"
)
_STATISTIC = re.compile(
    r"\b(?:(?:sample|empirical) (?:mean|median|average|variance|standard deviation|quantile|proportion|maximum|minimum"
    r"|covariance|correlation)|estimator|statistic)s?$"
)
_CONSTANT = re.compile(r"\b(constants?|scalars?|numbers?|fixed|non-?random|deterministic|weights?)$")


def is_name(term: Term | None) -> bool:
    return term is not None and term.op in ("sym", "idx")


def restrict(notation: Notation, head: Term, domain: Domain, source: Hypothesis) -> None:
    """Ranges add up, unless they exclude each other: then the later one stands."""
    old = notation.declarations(head.value).get(head)
    if head.value in notation.declared or (old and old.sort is Sort.MATRIX):
        return
    known = old.domain if old else REAL
    if not known.values and not domain.values:
        lower, upper = (domain if end is not None else known for end in (domain.lower, domain.upper))
        merged = Domain(
            lower.lower,
            upper.upper,
            lower.lower_open,
            upper.upper_open,
            domain.integer or known.integer,
            domain.excluded,
        )
        with suppress(InputError):
            domain = Domain.parse(str(merged))
    notation.declare(Declaration(head, domain=domain, source=source))


def declare_bound(knowledge: Knowledge, relation: Term, source: Hypothesis) -> None:
    """A symbol against a number is a range. Any other inequality is a given."""
    left, right = relation.args
    for op, head, bound in ((relation.op, left, right), (_REVERSED[relation.op], right, left)):
        if is_name(head) and (value := rational(bound)) is not None:
            restrict(knowledge.notation, head, Domain.parse(f"{RELATIONS[op]} {value}"), source)
            return
    knowledge.grant(replace(source, relation=relation))
    _take_as_spread(knowledge.notation, relation.args[0], source)


def declare_matrix(notation: Notation, head: Term, shape: tuple[Term, Term] | None, source: Hypothesis) -> None:
    notation.seem_matrices.add(head.value)
    notation.seem_scalars.discard(head.value)
    if shape and head.value not in notation.declared:
        notation.stated.pop(head.value, None)
        notation.declare(Declaration(head, Sort.MATRIX, shape=shape, source=source))


def declare_noun(notation: Notation, head: Term, noun: str, sizes: list[Term], source: Hypothesis) -> None:
    """The noun is in lower case, and ends with its head word. The sizes stand within it."""
    is_square = head.op == "pow" and head.args[1].op == "num" and is_name(head.args[0])
    if is_square and _POSITIVE.search(noun):
        _take_as_spread(notation, head, source)
    if not is_name(head):
        return
    name = head.value
    if name.startswith(r"\bar") and re.search(r"\b(weighted|population|trimmed|geometric|harmonic|median)\b", noun):
        notation.defined.add(name)  # in words, as something other than the mean of the sample
    if _STATISTIC.search(noun):
        notation.seem_random.add(name)
    if name == r"\Lambda" and re.search(r"(?<![\w-])diagonal", noun):
        notation.symmetric.add(name)
    if re.search(r"\brandom\b|\bi\.?i\.?d\b", noun) and not re.search("non-?random", noun):
        notation.seem_random.add(name)
        if re.search(r"variables?$", noun) and r"\mathbf" not in name:
            notation.seem_scalars.add(name)
    if re.search(r"\b(matri(x|ces)|vectors?)$", noun) or (
        len(sizes) == 2 and not re.search("table|grid|design$", noun)
    ):
        is_vector = bool(re.search("vectors?$", noun))
        shape = (sizes[0], sizes[1]) if len(sizes) == 2 else (sizes[0], ONE) if sizes and is_vector else None
        declare_matrix(notation, head, shape, source)
        if _SYMMETRIC.search(noun) and not is_vector and not _UNSYMMETRIC.search(noun):
            notation.symmetric.add(name)
        elif _UNSYMMETRIC.search(noun) or re.search(r"\b(any|arbitrary|general)\b", noun):
            notation.symmetric.discard(name)
    elif noun.endswith("covariance") and is_capital(name):
        notation.symmetric.add(name)
    elif _TRANSFORMED.search(noun) or (name == r"\xi" and "shape" in noun):
        pass  # it may have either sign, as the shape of an extreme value law has
    elif _POSITIVE.search(noun) and not is_capital(name) and r"\mathbf" not in name:
        restrict(notation, head, replace(POSITIVE, integer="integer" in noun), source)
    elif re.search(r"\b(probabilit(y|ies)|proportions?|significance level)$", noun) and not is_capital(name):
        restrict(notation, head, Domain.parse("[0, 1]"), source)
    elif re.search(r"\bintegers?$", noun):
        restrict(notation, head, Domain(integer=True), source)
    if _CONSTANT.search(noun) or re.search(r"\b(constant|fixed|non-?random|deterministic)\b", noun):
        notation.seem_constant.add(name)


def declare_law(
    knowledge: Knowledge, subject: Term, side: Term, source: Hypothesis, words: str, *, granted: bool
) -> None:
    """A law makes its subject random. Where it is granted, its parameters lie in their ranges."""
    notation, family = knowledge.notation, family_of(side)
    if side.op == "apply" and side.args[:1] == (subject,):  # as in x ~ N(x; 0, 1)
        side = side.with_args(side.args[1:])
    if is_name(subject):
        notation.seem_random.add(subject.value)
    matrices = matrix_names([Term("eq", [call("transpose", ONE), side])], notation) & names_in(side)
    if family == "Normal" and side.args:
        spread = [name for name in names_in(side.args[-1]) if is_capital(name) and name in matrices]
        notation.symmetric.update(spread if len(spread) == 1 else [])
        _take_as_spread(notation, side.args[-1], source)
    if not granted or not is_name(subject):
        return
    laws = (
        [] if subject.value in notation.seem_matrices or side.has("identity", "transpose") else written_law(side, words)
    )
    laws = [] if family == "Normal" and any(map(is_capital, names_in(side) & matrices)) else laws
    before = [g.relation for g in knowledge.givens if g.relation and g.relation.op == "distributed"]
    if any(old.args[0] == subject and old.args[1:] != tuple(laws) for old in before) and laws:
        knowledge.forget(subject.value)
    knowledge.givens = [g for g in knowledge.givens if not g.relation or g.relation.args[:1] != (subject,)]
    if subject.op == "sym":  # a law that has it as a parameter is one given it
        knowledge.withdraw("distributed", {subject.value})
    notation.depends[subject.value] = tuple(sorted(names_in(side)))
    if names_in(side) & {old.args[0].value for old in before} - {subject.value}:
        return  # its parameters are random, so this is its law given them
    if family == "Normal" and not laws and len(side.args) == 2:
        for moment, value in zip(("E", "Var"), side.args, strict=True):
            knowledge.learn(Fact("eq", (call(moment, subject), value), (source,)))
    if laws:
        knowledge.grant(replace(source, relation=Term("distributed", [subject, *laws])))
        record = law_of(laws[0])
        for whole in filter(is_name, record.whole):
            restrict(notation, whole, Domain(integer=True), source)
        for need in (need for need in record.requires if need.op in _REVERSED and need.free):
            declare_bound(knowledge, need, source)


def _take_as_spread(notation: Notation, variance: Term, source: Hypothesis) -> None:
    """The sigma of a variance sigma^2 is a standard deviation."""
    for node in variance.walk():
        if node.op == "pow" and is_name(node.args[0]) and letter(node.args[0].value) in (r"\sigma", r"\tau", "s"):
            restrict(notation, node.args[0], POSITIVE, source)
