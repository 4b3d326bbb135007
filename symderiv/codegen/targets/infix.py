"""Arithmetic in the infix notation that Python and R share. Brackets keep the order of operations as it is."""

from collections.abc import Mapping
from fractions import Fraction

from symderiv.algebra.term import Term
from symderiv.errors import InputError

RELATION, SUM, PRODUCT, SIGNED, POWER, ATOM = range(6)
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}


class InfixPrinter:
    """A target lists a template for each of its functions. `names` stand for symbols and for earlier statements."""

    language: str
    power_sign: str
    templates: Mapping[str, str]

    def __init__(self, names: Mapping[Term, str]) -> None:
        self.names = dict(names)

    def text(self, node: Term, level: int = RELATION) -> str:
        text, own = (self.names[node], ATOM) if node in self.names else self.spelt_in_full(node)
        return text if own >= level else f"({text})"

    def spelt_in_full(self, node: Term) -> tuple[str, int]:
        op, args = node.op, node.args
        if op == "num":
            return self._number(node.value)
        if op == "add":
            return self.text(args[0], SUM) + "".join(map(self._summand, args[1:])), SUM
        if op == "neg":
            return f"-{self.text(args[0], SIGNED + 1)}", SIGNED
        if op in ("mul", "div"):
            sign = " * " if op == "mul" else " / "
            return sign.join([self.text(args[0], PRODUCT), *(self.text(arg, SIGNED) for arg in args[1:])]), PRODUCT
        if op == "pow" and args[1].op == "num":
            return f"{self.text(args[0], ATOM)}{self.power_sign}{self.text(args[1], ATOM)}", POWER
        if op in _COMPARISONS:
            return f"{self.text(args[0], SUM)} {_COMPARISONS[op]} {self.text(args[1], SUM)}", RELATION
        if op not in self.templates:
            raise InputError(f"the {self.language} target has no {op}")
        texts = list(map(self.text, args))
        return self.templates[op].format(*texts, all=", ".join(texts)), ATOM

    def _summand(self, node: Term) -> str:
        if node.op == "neg" and node not in self.names:
            return f" - {self.text(node.args[0], PRODUCT)}"
        if node.op == "num" and node.value < 0:
            return f" - {self._number(-node.value)[0]}"
        return f" + {self.text(node, PRODUCT)}"

    def _number(self, value: Fraction) -> tuple[str, int]:
        text = literal(value)
        if len(text) > 12 and max(abs(value.numerator), value.denominator) < 10**9:
            return f"{value.numerator} / {value.denominator}", PRODUCT
        return text, SIGNED if value < 0 else ATOM


def literal(value: Fraction) -> str:
    """The nearest float."""
    if value.denominator == 1 and abs(value) < 10**15:
        return str(value)
    try:
        return repr(float(value))
    except OverflowError:
        raise InputError("a number in it is too large for floating point") from None
