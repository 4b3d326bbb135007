"""Which undeclared names are matrices or vectors, from how the formulas use them.

A capital that may be a matrix is read as one of any shape, since what holds of matrices holds of numbers. A small
letter that must be more than a number is a column.
"""

from collections.abc import Sequence

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Sort
from symderiv.algebra.operators import MOMENTS, RANGES
from symderiv.algebra.term import ONE, Term
from symderiv.functions import FUNCTIONS
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.syntax import is_capital, letter, names_in

OPERATIONS = ("transpose", "trace", "det", "identity", "zero", "ones", "matrix", "norm")
_LIKE_FIRST = ("neg", "div", "pow", "sum", "integral", "limit", "at", "E")
_MATRIX_FUNCTIONS = ("diag", "vec", "vech")
_TURNED = {"column": "row", "row": "column", "matrix": "matrix", "": ""}


def observe(terms: Sequence[Term], notation: Notation) -> None:
    """Note which names the terms use as only a number can be used, and which as only a matrix can."""
    whole = Term("eq", terms)
    for node in whole.walk():
        scalars = node.args[1:] if node.op in ("div", "pow") else node.args[2:] if node.op in RANGES else ()
        if node.op in FUNCTIONS and node.op not in ("abs", "exp"):
            scalars = node.args
        if node.op == "pow" and (rational(node.args[1]) or 0) > 0 and not is_capital(str(node.args[0].value)):
            scalars = node.args if node.args[0].op in ("sym", "idx") else scalars
        for part in scalars:
            if not part.has(*OPERATIONS, "abs", "apply", "density", "opaque", *MOMENTS):
                notation.seem_scalars.update(names_in(part) - notation.seem_matrices)
    usage = Usage([whole], notation, capitals=False)
    notation.seem_matrices.update(usage.matrices)


def matrix_names(terms: Sequence[Term], notation: Notation) -> set[str]:
    """None, if reading them all as numbers assumes nothing that matrices lack."""
    whole = Term("and", terms)
    declared = any(notation.has_sort(name, Sort.MATRIX) for name in names_in(whole) if name in notation.declared)
    operates = declared or whole.has(*OPERATIONS)
    is_suggested = notation.speaks_of_matrices or r"\Sigma" in names_in(whole)
    may_be = is_suggested and not notation.strict and not whole.has(*MOMENTS)
    usage = Usage(terms, notation, capitals=operates or may_be)
    return usage.matrices if operates or (usage.matrices and any(map(usage.needs_matrices, whole.walk()))) else set()


def exponentiated(terms: Sequence[Term], notation: Notation) -> set[str]:
    """The known matrices, other than columns, that stand in an exponent which is no number."""
    powers = [node.args[0] for node in Term("and", terms).walk() if node.op == "exp"]
    if not powers:
        return set()
    usage = Usage(terms, notation, capitals=False)
    names = {name for power in powers if usage.kind(power) for name in names_in(power) & usage.matrices}
    return {name for name in names if not is_column(name, notation)}


def is_column(name: str, notation: Notation) -> bool:
    shapes = [found.shape for found in notation.declarations(name).values() if found.shape]
    return shapes[0][1] == ONE if shapes else not is_capital(name) and letter(name) not in _MATRIX_FUNCTIONS


class Usage:
    def __init__(self, terms: Sequence[Term], notation: Notation, *, capitals: bool) -> None:
        self.notation, self.matrices = notation, set[str]()
        nodes = list(Term("and", terms).walk())
        for node in nodes:
            if node.op in ("sym", "idx", "apply") and self._is_known(node, capitals):
                self.matrices.add(node.value)
        count = -1 if self.matrices or Term("and", terms).has(*OPERATIONS, "opaque") else 0
        while count < len(self.matrices):
            count, self._kinds = len(self.matrices), dict[Term, str]()
            for node in nodes:
                self._spread(node)
        self._kinds = {}

    def kind(self, term: Term) -> str:
        """`column`, `row` or `matrix`; or nothing for a number."""
        if term not in self._kinds:
            self._kinds[term] = self._kind(term)
        return self._kinds[term]

    def needs_matrices(self, node: Term) -> bool:
        if node.op == "mul":
            return sum(bool(self.kind(arg)) for arg in node.args) > 1
        if node.op == "diff":
            return bool(self.kind(node.args[1]))
        is_inverse = node.op == "pow" and (rational(node.args[1]) or 0) < 0
        return (is_inverse or node.op in ("abs", "Var", "Cov")) and bool(self.kind(node.args[0]))

    def _is_known(self, node: Term, capitals: bool) -> bool:
        name, notation = node.value, self.notation
        if node.op == "apply":
            return letter(name) in _MATRIX_FUNCTIONS or name.startswith(r"\mathbf") or name in notation.seem_matrices
        if notation.has_sort(name, Sort.MATRIX):
            return True
        is_hinted = r"\mathbf" in name or name in notation.seem_matrices
        return self._is_free(name) and (is_hinted or (capitals and is_capital(name) and letter(name) != "N"))

    def _is_free(self, name: str) -> bool:
        """May its use decide?"""
        notation = self.notation
        return name not in notation.declared and (name not in notation.seem_scalars or r"\mathbf" in name)

    def _kind(self, term: Term) -> str:
        op, args = term.op, term.args
        if op in ("sym", "idx", "apply"):
            return (
                ""
                if term.value not in self.matrices
                else "column"
                if is_column(term.value, self.notation)
                else "matrix"
            )
        if op == "opaque":
            return "matrix" if r"\matrix" in term.value or r"\otimes" in term.value else ""
        if op == "transpose":
            return _TURNED[self.kind(args[0])]
        if op == "mul":
            return self._of_product([self.kind(arg) for arg in args])
        if op in ("add", "diff", "piecewise"):
            return next(filter(None, map(self.kind, args)), "")
        if op in ("Var", "Cov"):
            return "matrix" if self.kind(args[0]) else ""
        if op in _LIKE_FIRST:
            return self.kind(args[0])
        return "column" if op == "ones" else "matrix" if op in ("identity", "matrix") else ""

    @staticmethod
    def _of_product(kinds: list[str]) -> str:
        stack: list[str] = []
        for kind in filter(None, kinds):
            stack.append(kind)
            if kind == "column" and "row" in stack:
                del stack[len(stack) - 1 - stack[::-1].index("row") :]
        return "" if not stack else "row" if stack[0] == "row" else "column" if stack[-1] == "column" else "matrix"

    def _spread(self, node: Term) -> None:
        if node.op in ("transpose", "trace", "det", "norm"):
            self._force(node.args[0], calls=True)
        elif node.op in ("add", "eq") and any(map(self.kind, node.args)):
            for arg in node.args:
                self._force(arg)
        elif node.op == "mul":
            kinds: list[str] = []
            for arg in node.args:
                if not self.kind(arg) and self._of_product(kinds) in ("row", "matrix") and arg.op != "div":
                    self._force(arg)
                kinds.append(self.kind(arg))

    def _force(self, term: Term, *, calls: bool = False) -> None:
        """The term is no number."""
        if self.kind(term):
            return
        if term.op in ("sym", "idx") or (calls and term.op == "apply"):
            self.matrices.update([term.value] if self._is_free(term.value) else [])
        elif term.op == "add":
            for arg in term.args:
                self._force(arg, calls=calls)
        elif term.op == "mul" and not any(map(self.kind, term.args)):
            capitals = [arg for arg in term.args if arg.op in ("sym", "idx") and is_capital(arg.value)]
            for arg in capitals or term.args[-1:]:
                self._force(arg, calls=calls)
        elif term.op in _LIKE_FIRST and (term.op != "pow" or rational(term.args[1]) == -1):
            self._force(term.args[0], calls=calls)
        self._kinds.pop(term, None)
