"""Terms in R. A value within a sum is a vector with an entry for each value of its innermost index."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from symderiv.algebra.term import Term, call, sym
from symderiv.codegen.lowering import INTEGRALS, OF_LAWS, REDUCTIONS, SCOPED
from symderiv.codegen.program import Statements
from symderiv.codegen.targets.infix import ATOM, POWER, RELATION, SUM, InfixPrinter

_SAME = "exp expm1 log log1p sqrt abs sign floor sin cos tan asin acos atan sinh cosh tanh asinh atanh gamma lgamma det"
_SAME += " log2 log10 acosh"
_UNARY = {name: name for name in _SAME.split()} | {
    "ceil": "ceiling", "Phi": "stats::pnorm", "Phi_inv": "stats::qnorm", "erf": ".erf", "erfc": ".erfc",
    "cbrt": ".cbrt", "isnan": "is.na", "transpose": "t", "mills": ".mills", "column": "as.vector",
    "entry": "as.vector", "stirling": ".stirling", "log_det": ".log_det", "det_sign": ".det_sign",
}  # fmt: skip
_OTHERS = {"min": "pmin", "max": "pmax", "kron": "kronecker", "row": "cbind", "matrix": "rbind"}
_OWN = "binomial quantile_difference shifted_probability log_ratio times0 unit matrix_power"
_OTHERS |= {name: f".{name}" for name in (*_OWN.split(), *OF_LAWS)}


class Expressions(InfixPrinter):
    language, power_sign = "R", "^"
    templates = {
        **{op: f"{name}({{}})" for op, name in _UNARY.items()},
        **{op: f"{name}({{all}})" for op, name in _OTHERS.items()},
        "log_Phi": "stats::pnorm({}, log.p = TRUE)",
        "ones": "matrix(1, {}, {})",
        "zeros": "matrix(0, {}, {})",
        "diag": "diag(as.vector({0}), nrow = length({0}))",
        "oo": "Inf",
        "solve": "solve({}, {}, tol = 0)",
        "inverse": "solve({}, tol = 0)",
        "polygamma": "psigamma({1}, {0})",
        "where": ".where({}, {}, {})",
        "and": "({} & {})",
        "or": "({} | {})",
        "not": ".not({})",
        "matmul": "(({}) %*% ({}))",
        "trace": "sum(diag({}))",
        "identity": "diag(nrow = {})",
        "pi": "pi",
        "nan": "NaN",
    }

    def __init__(
        self, names: Mapping[Term, str], fresh: Callable[[str], str] = str, statements: Statements = ()
    ) -> None:
        super().__init__(names)
        self._fresh, self._statements = fresh, statements

    def assignments(self, root: Term) -> list[str]:
        """The statements that the root needs, but for those that wait for a variable or a place."""
        lines, needed = [], set(root.walk())
        for wanted, node in self._statements:
            if node in needed and node not in self.names and _open(node) <= self.names.keys():
                text = self.spelt_in_full(node)[0]
                self.names[node] = self._fresh(wanted)
                lines.append(f"{self.names[node]} <- {text}")
        return lines

    def _function(self, parameters: Sequence[Term], root: Term, body: Callable[[], str]) -> str:
        outside, wanted = dict(self.names), {node: name for name, node in self._statements}
        self.names |= {parameter: self._fresh(wanted[parameter]) for parameter in parameters}
        listed = ", ".join(self.names[parameter] for parameter in parameters)
        lines = "\n".join([*self.assignments(root), body()]).replace("\n", "\n  ")
        self.names = outside
        return f"function({listed}) {{\n  {lines}\n}}"

    def text(self, node: Term, level: int = RELATION) -> str:
        return f"{self.names[node]}$at" if node.op in ("index", "variable") else super().text(node, level)

    def spelt_in_full(self, node: Term) -> tuple[str, int]:
        op, args = node.op, node.args
        if op == "outputs":
            pairs = zip(node.value, map(self.text, args), strict=True)
            return f"list({', '.join(f'{quoted(name)} = {text}' for name, text in pairs)})", ATOM
        if op == "derivatives":
            value, *rest = map(self.text, args)
            lists = (f"list({', '.join(part)})" for part in (rest[: node.value], rest[node.value :]) if part)
            return f".derivatives({', '.join([value, *lists])})", ATOM
        if op == "each":
            spans = (f"c({', '.join(map(self.text, place.args))})" for place in args[1:])
            return f".each({self._function(args[1:], args[0], lambda: self.text(args[0]))}, {', '.join(spans)})", ATOM
        if op in INTEGRALS:
            parts = [_repeated(part, args[1]) for part in args[::2]]
            integrand = self._function(
                [args[1]], call("group", *args), lambda: f"list({', '.join(map(self.text, parts))})"
            )
            return f".{op}({integrand}, {self._range(args[1])})", ATOM
        if op == "repeated":
            return f"{self.text(args[0], ATOM)}[{self.names[args[1]]}$parent]", ATOM
        if op in REDUCTIONS:
            return f".{op.replace('sum', 'total')}({self.text(_repeated(*args))}, {self.names[args[1]]})", ATOM
        if op == "index":
            return f".index({self._range(node)})", ATOM
        node = node.with_args(_repeated(arg, _level(node)) for arg in args)
        if op == "idx":
            return f".member({', '.join([self.names[sym(node.value)], *map(self.text, node.args)])})", ATOM
        if op == "polynomial":
            return f".polynomial({self.text(node.args[0])}, c({', '.join(map(repr, node.value))}))", ATOM
        if op in ("eq", "ne"):
            return (" == " if op == "eq" else " != ").join(self.text(arg, SUM) for arg in node.args), RELATION
        if op == "pow":
            return "^".join(self.text(arg, ATOM) for arg in node.args), POWER
        return super().spelt_in_full(node)

    def _range(self, index: Term) -> str:
        bounds = [self.text(_repeated(bound, _enclosing(index))) for bound in index.args[:2]]
        return ", ".join([*bounds, *(f"within = {self.names[outer]}" for outer in index.args[2:])])


def quoted(text: str) -> str:
    return re.sub(r"[^ -~]", lambda match: f"\\U{{{ord(match[0]):x}}}", json.dumps(text, ensure_ascii=False))


@lru_cache(maxsize=4096)
def _open(node: Term) -> frozenset[Term]:
    """The variables of integrals, and the places, on which the value depends."""
    found = frozenset([node] * (node.op in ("variable", "place"))).union(*map(_open, node.args))
    return found - {*node.args[1 : 2 if node.op in INTEGRALS else None]} if node.op in (*INTEGRALS, "each") else found


def _enclosing(index: Term) -> Term | None:
    return index.args[2] if len(index.args) > 2 else None


def _depth(index: Term | None) -> int:
    return 0 if index is None else 1 + _depth(_enclosing(index))


@lru_cache(maxsize=4096)
def _level(node: Term) -> Term | None:
    """The innermost index on which the value depends."""
    if node.op in ("index", "variable", "repeated"):
        return node.args[1] if node.op == "repeated" else node
    if node.op in SCOPED:
        return _enclosing(node.args[1])
    return max(map(_level, node.args), key=_depth, default=None)


def _repeated(node: Term, index: Term | None) -> Term:
    """The value with an entry for each value of an index that lies further in."""
    if index is None or _level(node) in (None, index):
        return node
    if node.op == "neg":
        return -_repeated(node.args[0], index)
    return call("repeated", _repeated(node, _enclosing(index)), index)
