"""TeX's conditionals. Where the source does not settle the condition, both branches are read."""

import re

from symderiv.readers.manuscript.source.definitions import NO_VALUE
from symderiv.readers.manuscript.source.stream import END_OF_INPUT, Macro, Source
from symderiv.readers.manuscript.tokens import Token, spelling

STAR = r"\BooleanTrue"
_TRUE, _FALSE = (Macro((Token(name),), final=True) for name in (r"\iftrue", r"\iffalse"))
_SETTER = re.compile(r"\\(?:(?:new|provide|set)(toggle|bool)(?:ean)?|(toggle|bool)(true|false))")
_PRIMITIVE = frozenset(r"\iftrue \iffalse \if \ifx \ifcat \ifnum \ifdim \ifodd \ifcase \ifmmode \ifdefined".split())
_CHOICES = frozenset(
    r"\iftoggle \nottoggle \ifbool \notbool \ifthenelse \ifstrempty \ifblank \ifstrequal".split()
) | frozenset(
    r"\ifdef \ifundef \ifcsdef \ifcsundef \@ifundefined \@ifpackageloaded \@ifclassloaded \IfFileExists".split()
)
_ARGUMENT_TEST = re.compile(r"\\If(Boolean|NoValue|Value)(TF|T|F)")


class Conditionals:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.in_math = False
        self.unclosed: list[Token] = []  # each hid the rest of its file
        self._open: list[bool | None] = []  # for each, its condition's value if that is known

    @property
    def is_unsettled(self) -> bool:
        """May TeX be passing over what is now being read?"""
        return None in self._open[-20:]

    def obeyed(self, token: Token) -> bool:
        """In a formula, an unsettled conditional stays, so that its branches are not read as factors."""
        source, text = self.source, token.text
        if text in _CHOICES:
            self._choose(self._test(text), "TF")
        elif text == r"\@ifstar":
            self._choose(None, "TF", peeking=True)
        elif text in (r"\else", r"\fi"):
            if self._open and (self._open.pop() if text == r"\fi" else self._open[-1]) and text == r"\else":
                self._open.pop()
                self._skip(token)
        elif self._opens(text):
            holds = self._holds(text)
            if holds is not False or self._skip(token):
                self._open.append(holds)
            return holds is not None or not self.in_math
        elif found := _ARGUMENT_TEST.fullmatch(text):
            given = source.name()
            holds = given == STAR if found[1] == "Boolean" else (given == NO_VALUE) == (found[1] == "NoValue")
            self._choose(holds, found[2])
        elif found := _SETTER.fullmatch(text):
            name = _switch(found[1] or found[2], source.name())
            value = source.name() if text.startswith(r"\set") else found[3]
            if not (text.startswith(r"\provide") and name in source.macros):
                source.define(name, _TRUE if value == "true" else _FALSE)
        else:
            return False
        return True

    def _opens(self, text: str) -> bool:
        """Does a `\\fi` belong to it? Commands such as `\\iftoggle` take their branches as arguments."""
        if not text.startswith(r"\if") or text == r"\iff":
            return False
        if text in self.source.macros:
            return self.source.macros[text].final
        return text in _PRIMITIVE or (text not in _CHOICES and self.source.peek().text != "{")

    def _holds(self, text: str) -> bool | None:
        source = self.source
        if text == r"\ifx" and len(source.stack) > 1:
            names = [source.stack.pop().text, source.stack.pop().text]
            meanings = [_meaning(source.macros.get(name)) for name in names]
            if names[0] == names[1] or any(meanings):
                return meanings[0] == meanings[1]
            return None if all(name.startswith("\\") for name in names) else False
        if text == r"\ifdefined":
            return source.name() in source.macros or None
        if text == r"\if" and source.peek().text.isdigit():  # as in the journals' `\if1\blind`
            first, second = source.name(), source.name()
            second = spelling(source.macros[second].body) if second in source.macros else second
            return first == second if second.isdigit() else None
        if text == r"\ifnum":
            return self._compared()
        return {r"\iftrue": True, r"\iffalse": False, r"\ifmmode": self.in_math}.get(text)

    def _compared(self) -> bool | None:
        """A comparison of digits, as in `\\ifnum\\draft=1`."""
        macros = self.source.macros
        texts = [token.text for token in self.source.stack[:-5:-1]]
        texts = [spelling(macros[text].body) if text in macros else text for text in texts]
        found = re.fullmatch(r"(\d+) ([<=>]) (\d+) \D.*", " ".join(texts), re.A)
        if not found:
            return None
        del self.source.stack[-3:]
        left, right = (number.lstrip("0").rjust(20) for number in (found[1], found[3]))
        return {"<": left < right, "=": left == right, ">": left > right}[found[2]]

    def _test(self, text: str) -> bool | None:
        given = self.source.name()
        if text in (r"\ifstrempty", r"\ifblank", r"\ifstrequal"):
            return given == (self.source.name() if text == r"\ifstrequal" else "")
        if "def" in text:  # what the source does not define, LaTeX or a package may
            is_defined = "\\" + given.removeprefix("\\") in self.source.macros
            return "undef" not in text if is_defined else None
        if text.endswith(("loaded", "Exists")):
            return None
        if text != r"\ifthenelse":
            value = self._value(_switch("toggle" if "toggle" in text else "bool", given))
            return None if value is None else value != text.startswith(r"\not")
        if found := re.fullmatch(r"\\boolean\{(\w+)\}", given):
            return self._value(_switch("bool", found[1]))
        if found := re.fullmatch(r"\\isempty\{([^{}]*)\}|\\equal\{([^{}]*)\}\{([^{}\\]*)\}", given):
            first = found[1] or found[2] or ""
            first = spelling(self.source.macros[first].body) if first in self.source.macros else first
            return first == (found[3] or "")
        return None

    def _value(self, name: str) -> bool | None:
        macro = self.source.macros.get(name)
        return None if macro is None else spelling(macro.body) == r"\iftrue"

    def _choose(self, holds: bool | None, branches: str, *, peeking: bool = False) -> None:
        given = {branch: self.source.argument() for branch in branches}
        if peeking:  # the star stands after the branches
            holds = self.source.accept("*")
        if holds is None:
            place = self.source.peek()
            self.source.push([place.spelled(r"\ifcase"), *given["T"], *given["F"], place.spelled(r"\fi")])
        else:
            self.source.push(given.get("T" if holds else "F", []))

    def _skip(self, start: Token) -> bool:
        """Pass over a branch, and say whether it ended at an `\\else`."""
        source, depth = self.source, 1
        while source.peek().text not in ("", END_OF_INPUT):
            text = source.stack.pop().text
            if text == r"\newif":
                source.argument()
            depth += self._opens(text) - (text == r"\fi")
            if not depth or (text == r"\else" and depth == 1):
                return bool(depth)
        self.unclosed.append(start)
        return False


def _switch(kind: str, name: str) -> str:
    return f"toggle {name}" if kind == "toggle" else rf"\if{name}"


def _meaning(macro: Macro | None) -> tuple[str, int] | None:
    return (spelling(macro.body), len(macro.parameters)) if macro else None
