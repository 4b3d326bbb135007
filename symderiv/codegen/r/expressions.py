"""Terms in R. A value within a sum is a vector with an entry for each value of its innermost index."""

from functools import lru_cache

from symderiv.algebra.term import Term, call, sym
from symderiv.codegen.infix import ATOM, POWER, RELATION, SUM, InfixPrinter
from symderiv.codegen.lowering import REDUCTIONS

_SAME = "exp expm1 log log1p sqrt abs sign floor sin cos tan asin acos atan sinh cosh tanh asinh atanh gamma lgamma det"
_UNARY = {name: name for name in _SAME.split()} | {
    "ceil": "ceiling", "Phi": "stats::pnorm", "Phi_inv": "stats::qnorm", "erf": ".erf", "erfc": ".erfc",
    "cbrt": ".cbrt", "isnan": "is.na", "transpose": "t", "mills": ".mills", "column": "as.vector",
    "entry": "as.vector",
}  # fmt: skip
_BINARY = {"min": "pmin", "max": "pmax"}
_BINARY |= {name: f".{name}" for name in ("binomial", "quantile_difference", "shifted_probability")}


class Expressions(InfixPrinter):
    language, power_sign = "R", "^"
    templates = {
        **{op: f"{name}({{}})" for op, name in _UNARY.items()},
        **{op: f"{name}({{}}, {{}})" for op, name in _BINARY.items()},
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

    def text(self, node: Term, level: int = RELATION) -> str:
        return f"{self.names[node]}$at" if node.op == "index" else super().text(node, level)

    def written_out(self, node: Term) -> tuple[str, int]:
        op, args = node.op, node.args
        if op == "repeated":
            return f"{self.text(args[0], ATOM)}[{self.names[args[1]]}$parent]", ATOM
        if op in REDUCTIONS:
            return f".{op.replace('sum', 'total')}({self.text(_repeated(*args))}, {self.names[args[1]]})", ATOM
        if op == "index":
            bounds = [self.text(_repeated(bound, _enclosing(node))) for bound in args[:2]]
            return f".index({', '.join([*bounds, *(f'within = {self.names[index]}' for index in args[2:])])})", ATOM
        node = node.with_args(_repeated(arg, _level(node)) for arg in args)
        if op == "idx":
            return f".member({', '.join([self.names[sym(node.value)], *map(self.text, node.args)])})", ATOM
        if op == "polynomial":
            return f".polynomial({self.text(node.args[0])}, c({', '.join(map(repr, node.value))}))", ATOM
        if op in ("eq", "ne"):
            return (" == " if op == "eq" else " != ").join(self.text(arg, SUM) for arg in node.args), RELATION
        if op == "pow":
            return "^".join(self.text(arg, ATOM) for arg in node.args), POWER
        return super().written_out(node)


def _enclosing(index: Term) -> Term | None:
    return index.args[2] if len(index.args) > 2 else None


def _depth(index: Term | None) -> int:
    return 0 if index is None else 1 + _depth(_enclosing(index))


@lru_cache(maxsize=4096)
def _level(node: Term) -> Term | None:
    """The innermost index on which the value depends."""
    if node.op in ("index", "repeated"):
        return node if node.op == "index" else node.args[1]
    if node.op in REDUCTIONS:
        return _enclosing(node.args[1])
    return max(map(_level, node.args), key=_depth, default=None)


def _repeated(node: Term, index: Term | None) -> Term:
    """The value with an entry for each value of an index that lies further in."""
    if index is None or _level(node) in (None, index):
        return node
    if node.op == "neg":
        return -_repeated(node.args[0], index)
    return call("repeated", _repeated(node, _enclosing(index)), index)
