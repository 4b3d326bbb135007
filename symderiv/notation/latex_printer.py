"""Terms in LaTeX, in the order written and with no bracket to spare."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction

from symderiv.algebra.context import Variable
from symderiv.algebra.substitution import approach_of
from symderiv.algebra.term import ONE, Term, infinity
from symderiv.functions import FUNCTIONS
from symderiv.notation.latex_names import decimal_digits, default_latex

SIGNS = {"eq": "=", "ne": r"\ne", "lt": "<", "le": r"\le", "gt": ">", "ge": r"\ge"}
# How tightly a piece holds together. An operator such as a sum sign reaches over all that follows it in a product.
_LOGIC, _RELATION, _SUM, _OPERATOR, _PRODUCT, _POWER, _ATOM = range(7)
_OPERATORS = {
    **{name: function.latex for name, function in FUNCTIONS.items() if function.latex},
    "det": r"\det",
    "trace": r"\operatorname{tr}",
    "P": r"\Pr",
}
_LAWS = {"Normal": r"\mathcal{N}", "F": "F"}
_OF_LAW = {"pdf": "f", "cdf": "F", "quantile": "Q"}
_FENCES = {"abs": ("|", "|"), "floor": (r"\lfloor ", r"\rfloor "), "ceil": (r"\lceil ", r"\rceil ")}
_SUFFIXES = {"transpose": r"^{\top}", "inverse": "^{-1}", "factorial": "!"}
_TALL = re.compile(r"\\(d?frac|sum|prod|int|binom|left|begin)")
_VARIANCE = re.compile(r"(\\(?:sigma|tau)(?:_\w|_\{[^{}]*\})?)\^(?:2|\{2\})((?:_\w|_\{[^{}]*\})?)")
# Where a piece stands. TeX would shrink a fraction in the last two places, so there it takes a slash or keeps its size.
_DISPLAYED, _NESTED, _SCRIPT = range(3)
_LONGEST_SLASHED = 12  # nodes

Piece = tuple[str, int]


class LatexPrinter:
    """`quantities` maps a `named` term to its symbol; any other is written out."""

    def __init__(self, variables: Iterable[Variable] = (), quantities: Mapping[Term, str] | None = None) -> None:
        self._symbols = {variable.name: variable.latex for variable in variables}
        self._quantities = quantities or {}
        self._place = _DISPLAYED
        self._pieces: dict[tuple[Term, int], Piece] = {}

    def __call__(self, term: Term) -> str:
        return self._piece(term)[0]

    @contextmanager
    def inline(self) -> Iterator[None]:
        """Within this, formulas are set for a line of text."""
        with self._standing(_NESTED):
            yield

    @contextmanager
    def _standing(self, place: int) -> Iterator[None]:
        outer, self._place = self._place, max(self._place, place)
        try:
            yield
        finally:
            self._place = outer

    def symbol(self, name: str) -> str:
        return self._symbols.get(name) or default_latex(name)

    def summands(self, term: Term) -> list[str]:
        """The pieces between which a line may break; each after the first starts with its sign."""
        while term.op == "named" and term not in self._quantities:
            term = term.args[0]
        if term.op != "add":
            return [self(term)]
        first, *rest = (part for arg in term.args for part in self.summands(arg))
        return [
            first,
            *(
                part if part[:2] in ("+ ", "- ") else f"- {part[1:]}" if part[0] == "-" else f"+ {part}"
                for part in rest
            ),
        ]

    def operand(self, term: Term) -> str:
        """The term as it stands after a sum or limit sign."""
        return self._within(term, _OPERATOR)

    def _piece(self, term: Term) -> Piece:
        if (key := (term, self._place)) not in self._pieces:
            self._pieces[key] = self._printed(term)
        return self._pieces[key]

    def _printed(self, term: Term) -> Piece:
        op, args = term.op, term.args
        if method := getattr(self, f"_{op}", None):
            return method(term)
        if op in SIGNS:
            return f"{self(args[0])} {SIGNS[op]} {self(args[1])}", _RELATION
        if op in _FENCES:
            return fenced(self(args[0]), *_FENCES[op]), _ATOM
        if op in _SUFFIXES:
            return self._base(args[0]) + _SUFFIXES[op], _POWER
        head = self.symbol(term.value) if op == "apply" else _OPERATORS.get(op) or rf"\operatorname{{{op}}}"
        return self._call(head + "^{*}" * bool(args and args[-1].op == "projection"), args), _ATOM

    def _within(self, term: Term, level: int) -> str:
        return _held(self._piece(term), level)

    def _base(self, term: Term) -> str:
        return self._within(term, _ATOM)

    def _listed(self, terms: Iterable[Term]) -> str:
        return ", ".join(map(self, terms))

    def _call(self, head: str, args: tuple[Term, ...], opening: str = "(", closing: str = ")") -> str:
        inner = self._listed(args)
        if args and args[-1].op in ("projection", "condition"):
            inner = rf"{self._listed(args[:-1])} \mid {self._listed(args[-1].args)}"
        return head + fenced(inner, opening, closing).replace(r"\left", r"\!\left", 1 if _TALL.search(inner) else 0)

    def _num(self, term: Term) -> Piece:
        value: Fraction = term.value
        if value.denominator == 1 or decimal_digits(value):
            return decimal_digits(value) or str(value), _SUM if value < 0 else _ATOM
        if self._place != _DISPLAYED:
            return str(value), _SUM if value < 0 else _OPERATOR
        return (
            rf"{'-' * (value < 0)}\frac{{{abs(value.numerator)}}}{{{value.denominator}}}",
            _SUM if value < 0 else _PRODUCT,
        )

    def _sym(self, term: Term) -> Piece:
        return _authors(self.symbol(term.value))

    def _pi(self, term: Term) -> Piece:
        return r"\pi", _ATOM

    def _oo(self, term: Term) -> Piece:
        return r"\infty", _ATOM

    def _named(self, term: Term) -> Piece:
        return _authors(self._quantities[term]) if term in self._quantities else self._piece(term.args[0])

    def _idx(self, term: Term) -> Piece:
        base = self.symbol(term.value)
        base = f"{{{base}}}" if "_" in _outermost(base) else base
        return _authors(f"{base}_{{{','.join(map(self._small, term.args))}}}")

    def _add(self, term: Term) -> Piece:
        return " ".join(self.summands(term)), _SUM

    def _neg(self, term: Term) -> Piece:
        return "-" + self._within(term.args[0], _OPERATOR), _SUM

    def _mul(self, term: Term) -> Piece:
        return self._fraction(*self._factors(term))

    _div = _mul

    def _factors(self, term: Term, inserted: bool = False) -> tuple[list[Term], list[Term]]:
        """What stands above and below the bar. A quantity that is written out joins in, rather than build a tower."""
        above, below = ([term.args[0]], [term.args[1]]) if term.op == "div" else (list(term.args), [])
        sides: tuple[list[Term], list[Term]] = [], []
        for side, parts in enumerate((above, below)):
            for factor in (inner for part in parts for inner in (part.args if part.op == "mul" else [part])):
                body = factor
                while body.op == "named" and body not in self._quantities:
                    body = body.args[0]
                if body is not factor and body == ONE:
                    continue
                if body.op in ("mul", "div") and (inserted or body is not factor):
                    for place, found in enumerate(self._factors(body, True)):
                        sides[side ^ place].extend(one for one in found if one != ONE)
                else:
                    sides[side].append(factor)
        if below and above == [ONE] and sides[0][1:]:  # the 1 of a reciprocal, now among other factors
            del sides[0][0]
        return sides

    def _fraction(self, above: list[Term], below: list[Term]) -> Piece:
        if not below:
            return self._side(above)
        with self._standing(_NESTED):
            top, bottom = self._side(above), self._side(below)
        is_short = sum(map(self._length, above + below)) <= _LONGEST_SLASHED and not _TALL.search(top[0] + bottom[0])
        if self._place == _SCRIPT or (self._place == _NESTED and is_short):
            is_signed = top[1] == _SUM and above[0].op in ("neg", "num") and "/" not in _outermost(top[0])
            return f"{top[0] if is_signed else _held(top, _PRODUCT)}/{_held(bottom, _POWER)}", (
                _SUM if is_signed else _OPERATOR
            )
        return rf"{self._bar}{{{top[0]}}}{{{bottom[0]}}}", _PRODUCT

    def _side(self, factors: list[Term]) -> Piece:
        return self._matmul(Term("mul", factors)) if factors[1:] else self._piece(factors[0] if factors else ONE)

    def _length(self, term: Term) -> int:
        return 1 if term in self._quantities else 1 + sum(map(self._length, term.args))

    @property
    def _bar(self) -> str:
        return r"\dfrac" if self._place == _NESTED else r"\frac"

    def _matmul(self, term: Term) -> Piece:
        factors = [inner for arg in term.args for inner in (arg.args if arg.op == term.op else [arg])]
        half = factors[: len(factors) // 2]
        if half[1:] and half[0].op == "transpose" and factors == half * 2:  # the readers multiply out (a'b)^2
            return f"{fenced(self._matmul(Term(term.op, half))[0])}^{{2}}", _POWER
        first, *rest = term.args
        text, level = self._piece(first)
        negative = first.op in ("neg", "num") and level == _SUM and "/" not in _outermost(text)
        text = text if negative else self._within(first, _PRODUCT if rest else _OPERATOR)
        for place, factor in enumerate(rest, 1):
            following = self._within(factor, _OPERATOR if place == len(rest) else _PRODUCT)
            numerals = following[0].isdigit() or (text[-1].isdigit() and following.startswith(self._bar))
            text += (r" \cdot " if numerals else " " if following.startswith(r"\operatorname") else r" \, ") + following
        return text, _SUM if negative else _OPERATOR if self._piece(term.args[-1])[1] == _OPERATOR else _PRODUCT

    def _pow(self, term: Term) -> Piece:
        base, exponent = term.args
        is_whole = exponent.op == "num" and exponent.value.denominator == 1 and exponent.value > 1
        if is_whole and base.op == "sym" and (variance := _VARIANCE.fullmatch(self(base))):
            return f"{variance[1]}^{{{2 * exponent.value}}}{variance[2]}", _POWER
        return f"{self._base(term.args[0])}^{{{self._small(term.args[1])}}}", _POWER

    def _small(self, term: Term) -> str:
        """A fraction in an exponent or an index takes a slash."""
        with self._standing(_SCRIPT):
            return self(term)

    def _exp(self, term: Term) -> Piece:
        is_short = self._length(term.args[0]) <= _LONGEST_SLASHED
        return r"\exp" + fenced((self._small if is_short else self)(term.args[0])), _ATOM

    def _sqrt(self, term: Term) -> Piece:
        return rf"\sqrt{{{self(term.args[0])}}}", _POWER

    def _binomial(self, term: Term) -> Piece:
        return rf"\binom{{{self(term.args[0])}}}{{{self(term.args[1])}}}", _ATOM

    def _polygamma(self, term: Term) -> Piece:
        return self._call(rf"\psi^{{({self(term.args[0])})}}", term.args[1:]), _ATOM

    def _identity(self, term: Term) -> Piece:
        return f"I_{{{self(term.args[0])}}}", _ATOM

    def _E(self, term: Term) -> Piece:
        best_linear = term.args[-1].op == "projection"
        return self._call(r"\operatorname{E}" + "^{*}" * best_linear, term.args, "[", "]"), _ATOM

    def _sum(self, term: Term) -> Piece:
        body, index, lower, upper = term.args
        sign = r"\sum" if term.op == "sum" else r"\prod"
        return f"{sign}_{{{self(index)}={self._small(lower)}}}^{{{self._small(upper)}}} {self.operand(body)}", _OPERATOR

    _product = _sum

    def _integral(self, term: Term) -> Piece:
        body, variable, lower, upper = term.args
        return (
            rf"\int_{{{self._small(lower)}}}^{{{self._small(upper)}}} {self.operand(body)} \, d{self(variable)}",
            _OPERATOR,
        )

    def _limit(self, term: Term) -> Piece:
        body, variable, point, side = approach_of(term)
        target = f"{self._base(point)}^{side}" if side else self._small(point)
        return rf"\lim_{{{self(variable)} \to {target}}} {self.operand(body)}", _OPERATOR

    def _diff(self, term: Term) -> Piece:
        (body, variable), order = term.args, 1
        while body.op == "diff" and body.args[1] == variable:
            body, order = body.args[0], order + 1
        times = f"^{{{order}}}" * (order > 1)
        sign = rf"{self._bar}{{\partial{times}}}{{\partial {self._base(variable)}{times}}}"
        return f"{sign} {self.operand(body)}", _OPERATOR

    def _at(self, term: Term) -> Piece:
        body, *pairs = term.args
        values = ", ".join(f"{self(a)} = {self._small(b)}" for a, b in zip(pairs[::2], pairs[1::2], strict=True))
        return rf"\left. {self.operand(body)} \right|_{{{values}}}", _POWER

    def _piecewise(self, term: Term) -> Piece:
        with self._standing(_NESTED):
            rows = [
                rf"{self(value)} & \text{{if }} {self(case)}" if case.args else rf"{self(value)} & \text{{otherwise}}"
                for value, case in zip(term.args[::2], term.args[1::2], strict=True)
            ]
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}", _OPERATOR

    def _order(self, term: Term) -> Piece:
        left, right, variable, scale, *point = term.args
        where = "".join(rf" \quad\text{{as }} {self(variable)} \to {self._small(end)}" for end in point)
        return f"{self(left)} = {self(right)} + {self._call(term.value or 'O', (scale,))}{where}", _RELATION

    def _proportional(self, term: Term) -> Piece:
        left, right, variable = map(self, term.args)
        return rf"{left} \propto {right} \quad\text{{in }} {variable}", _RELATION

    def _argmax(self, term: Term) -> Piece:
        body, variable = term.args
        return rf"\operatorname*{{arg\,{term.op[3:]}}}_{{{self(variable)}}} {self.operand(body)}", _OPERATOR

    _argmin = _argmax

    def _plim(self, term: Term) -> Piece:
        body, size = term.args
        return rf"\operatorname*{{{term.op}}}_{{{self(size)} \to \infty}} {self.operand(body)}", _OPERATOR

    _avar = _plim

    def _law(self, term: Term) -> Piece:
        if term.value in ("ChiSq", "StudentT"):
            head = (r"\chi^{2}" if term.value == "ChiSq" else "t") + f"_{{{self._small(term.args[0])}}}"
            return self._call(head, term.args[1:]) if term.args[1:] else head, _POWER
        return self._call(_LAWS.get(term.value) or rf"\operatorname{{{term.value}}}", term.args), _ATOM

    def _weights(self, term: Term) -> Piece:
        formula, variable, lower, upper = term.args
        signs = ("<" if infinity(end) else r"\le" for end in (lower, upper))
        return rf"{self(formula)};\ {self(lower)} {next(signs)} {self(variable)} {next(signs)} {self(upper)}", _LOGIC

    def _distributed(self, term: Term) -> Piece:
        subject, law, *given = term.args
        return rf"{self(subject)}{self._given(given)} \sim {self(law)}", _RELATION

    def _given(self, conditions: Iterable[Term]) -> str:
        return "".join(rf" \mid {self._listed(condition.args)}" for condition in conditions)

    def _pdf(self, term: Term) -> Piece:
        return self._call(f"{_OF_LAW[term.op]}_{{{self._small(term.args[0])}}}", term.args[1:]), _ATOM

    _cdf = _quantile = _pdf

    def _indicator(self, term: Term) -> Piece:
        return self._call(r"\mathbf{1}", term.args, r"\{", r"\}"), _ATOM

    def _group(self, term: Term) -> Piece:
        return fenced(self._listed(term.args)), _ATOM

    def _matrix(self, term: Term) -> Piece:
        with self._standing(_NESTED):
            rows = r" \\ ".join(" & ".join(map(self, row.args)) for row in term.args)
        return rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}", _ATOM

    def _ones(self, term: Term) -> Piece:
        sizes = term.args[:1] if term.args[1] == ONE else term.args
        subscript = r" \times ".join(self._within(size, _PRODUCT if sizes[1:] else _SUM) for size in sizes)
        return rf"\mathbf{{{int(term.op == 'ones')}}}_{{{subscript}}}", _ATOM

    _zeros = _ones

    def _kron(self, term: Term) -> Piece:
        return fenced(r" \otimes ".join(self._within(arg, _POWER) for arg in term.args)), _ATOM

    def _and(self, term: Term) -> Piece:
        if not term.args:
            return rf"\text{{{'true' if term.op == 'and' else 'false'}}}", _ATOM
        return rf" \text{{ {term.op} }} ".join(self._within(arg, _RELATION) for arg in term.args), _LOGIC

    _or = _and

    def _not(self, term: Term) -> Piece:
        return r"\text{not }" + self._base(term.args[0]), _RELATION

    def _forall(self, term: Term) -> Piece:
        body, indices = term.args[0], [term.args[1]]
        while body.op == "forall":
            body, indices = body.args[0], [body.args[1], *indices]
        if body.op == "or" and len(body.args) == 2 and body.args[0].op == "eq" and {*body.args[0].args} == {*indices}:
            return rf"{self(body.args[1])} \text{{ for all }} {self(Term('ne', body.args[0].args))}", _LOGIC
        return rf"{self(body)} \text{{ for all }} {self._listed(indices)}", _LOGIC

    def _normal(self, term: Term) -> Piece:
        words = "jointly normal" if term.op == "normal" and len(term.args) > 1 else term.op.replace("_", " ")
        return rf"{self._listed(term.args)} \text{{ {words}}}", _RELATION

    _positive_definite = _positive_semidefinite = _iid = _normal

    def _independent(self, term: Term) -> Piece:
        given = [arg for arg in term.args if arg.op == "condition"]
        parts = term.args[: len(term.args) - len(given)]
        if len(parts) == 2 and term.has("condition", "group"):
            return r" \perp\!\!\!\perp ".join(map(self, parts)) + self._given(given), _RELATION
        conditions = "".join(rf" \text{{ given }} {self._listed(condition.args)}" for condition in given)
        return rf"{self._listed(parts)} \text{{ independent}}{conditions}", _RELATION


def fenced(text: str, opening: str = "(", closing: str = ")") -> str:
    return rf"\left{opening}{text}\right{closing}" if _TALL.search(text) else f"{opening}{text}{closing}"


def _held(piece: Piece, level: int) -> str:
    return piece[0] if piece[1] >= level else fenced(piece[0])


def _outermost(latex: str) -> str:
    """What stands outside all braces and brackets."""
    while (shorter := re.sub(r"\{[^{}]*\}|\([^()]*\)|\[[^][]*\]", "", latex)) != latex:
        latex = shorter
    return latex


def _authors(latex: str) -> Piece:
    """An author's symbol may be a formula itself, such as `1-\\beta` or `\\sigma^2`."""
    outer = _outermost(latex)
    if re.search(r"[-+]", outer):
        return latex, _SUM
    if re.search(r"\\(sum|prod|log)|/", outer):
        return latex, _OPERATOR
    return latex, _POWER if re.search(r"[\^']", outer) else _ATOM
