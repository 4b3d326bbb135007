"""The commands of TeX, LaTeX and their packages that define macros and environments."""

import re
from collections.abc import Callable, Iterator

from symderiv.readers.manuscript.source.scopes import kind_of
from symderiv.readers.manuscript.source.stream import Macro, Parameter, Source
from symderiv.readers.manuscript.source.words import words
from symderiv.readers.manuscript.tokens import Cursor, Token, Unreadable, spelling, tokenise

NO_VALUE = "-NoValue-"
THEOREM = "theorem "  # before an environment's name, the key of the word that heads it
Meanings = dict[str, Macro | None]

_DISPLAY = re.compile(r"(?:equation|(?:fl)?align(?:at|ed)?|gather|multline|eqnarray|split|cases|document)\*?|\\\[|\$\$")
# What LaTeX has already, so that `\providecommand` leaves it alone.
BUILT_IN = re.compile(
    r"\\(?:log|ln|exp|sin|cos|tan|min|max|det|Pr|sum|prod|int|hat|bar|tilde|binom|text|math(?:bb|bf|cal|rm|sf|it))"
)


def _command(source: Source) -> Meanings:
    source.accept("*")
    name = source.name()
    return {name: _macro(source)}


def _provided(source: Source) -> Meanings:
    meanings = _command(source).items()
    return {name: macro for name, macro in meanings if name not in source.macros and not BUILT_IN.fullmatch(name)}


def _parameters(source: Source) -> tuple[Parameter, ...]:
    count, default = spelling(source.optional() or []), source.optional()
    first = Parameter(None if default is None else tuple(default))
    return (first, *[Parameter()] * 8)[: int(count) if count in tuple("123456789") else 0]


def _macro(source: Source) -> Macro:
    parameters = _parameters(source)
    return Macro(tuple(source.argument()), parameters)


def _with_defaults(source: Source) -> Meanings:
    """As the package xargs has it: `[3][1=a, 3=b]`."""
    source.accept("*")
    name, parameters, body = source.name(), _parameters(source), tuple(source.argument())
    options = spelling(parameters[0].default or ()) if parameters else ""
    defaults = {int(n): tuple(tokenise(text)) for n, text in re.findall(r"(?:^|,)(\d)=?([^,]*)", options)}
    return {name: Macro(body, tuple(Parameter(defaults.get(place + 1)) for place in range(len(parameters))))}


def _document_command(source: Source) -> Meanings:
    name, specification, body = source.name(), source.argument(), tuple(source.argument())
    try:
        return {name: Macro(body, tuple(_specified(Cursor(specification))))}
    except Unreadable:  # the macro stays as it is written, so steps that use it are not understood
        return {name: None}


def _specified(cursor: Cursor) -> Iterator[Parameter]:
    while cursor:
        kind = cursor.take().text
        if kind in "oO":
            yield Parameter(tuple(cursor.argument()) if kind == "O" else (Token(NO_VALUE),))
        elif kind in "ms":
            yield Parameter(is_star=kind == "s")
        elif kind not in "+!":
            raise Unreadable(kind)


def _operator(source: Source) -> Meanings:
    source.accept("*")
    name = source.name()
    return {name: Macro((*tokenise(r"\operatorname{"), *source.argument(), Token("}")))}


def _delimiter(source: Source, *, with_body: bool = False) -> Meanings:
    """A star or a size after its name changes the size of its brackets, and nothing else."""
    name, parameters = source.name(), _parameters(source) if with_body else (Parameter(),)
    left, right = source.argument(), source.argument()
    inner = source.argument() if with_body else [Token("#1")]
    inner = [t.spelled(f"#{int(t.text[1]) + 2}") if re.fullmatch("#[1-7]", t.text) else t for t in inner]
    inner = [token.spelled(r"\middle") if token.text == r"\delimsize" else token for token in inner]
    body = (Token(r"\left"), *left, *inner, Token(r"\right"), *right)
    return {name: Macro(body, (Parameter(is_star=True), Parameter(()), *parameters))}


def _environment(source: Source) -> Meanings:
    source.accept("*")
    name, opening = source.name(), _macro(source)
    closing = Macro(tuple(source.argument()))
    if _DISPLAY.fullmatch(name) or (kind_of(name) and not _DISPLAY.search(spelling(opening.body))):
        return {}  # its name says more than its styling does
    return {rf"\begin{{{name}}}": opening, rf"\end{{{name}}}": closing}


def _collecting_environment(source: Source) -> Meanings:
    name, macro = source.name(), _macro(source)
    place = next((place for place, token in enumerate(macro.body) if token.text == r"\BODY"), len(macro.body))
    opening = Macro(macro.body[:place], macro.parameters)
    return {rf"\begin{{{name}}}": opening, rf"\end{{{name}}}": Macro(macro.body[place + 1 :])}


def _restyled_environment(source: Source) -> Meanings:
    _environment(source)
    return {}


def _theorem(source: Source) -> Meanings:
    source.accept("*")
    name = source.name()
    source.optional()
    return {THEOREM + name: Macro((Token(words(source.argument())),))}


def _plain(source: Source) -> Meanings:
    name = source.name()
    delimiters: list[list[str]] = [[]]
    while source.peek().text not in ("{", "}", ""):
        text = source.stack.pop().text
        if text == f"#{len(delimiters)}":
            delimiters.append([])
        else:
            delimiters[-1].append(text)
    parameters = tuple(Parameter(until=tuple(texts)) for texts in delimiters[1:])
    return {name: Macro(tuple(source.argument()), parameters, tuple(delimiters[0]))}


def _let(source: Source) -> Meanings:
    name = source.name()
    source.accept("=")
    meaning = source.argument()
    if not meaning or meaning[0].text in (r"\relax", r"\undefined", r"\@undefined"):
        return {name: None}
    return {name: source.macros.get(meaning[0].text) or Macro(tuple(meaning), final=True)}


def _switch(source: Source) -> Meanings:
    name = source.name()
    setters = {
        f"\\{name[3:]}{value}": Macro((Token(r"\let"), Token(name), Token(rf"\if{value}")))
        for value in ("true", "false")
    }
    return {name: Macro((Token(r"\iffalse"),), final=True), **setters}


DEFINERS: dict[str, Callable[[Source], Meanings]] = {
    **dict.fromkeys(r"\newcommand \renewcommand \DeclareRobustCommand \newrobustcmd \renewrobustcmd".split(), _command),
    **dict.fromkeys([r"\newcommandx", r"\renewcommandx"], _with_defaults),
    **{rf"\{verb}DocumentCommand": _document_command for verb in ("New", "Renew", "Declare", "Provide")},
    **dict.fromkeys(r"\def \gdef \edef \xdef".split(), _plain),
    **dict.fromkeys([r"\let", r"\NewCommandCopy", r"\LetLtxMacro"], _let),
    r"\providecommand": _provided,
    r"\DeclareMathOperator": _operator,
    r"\DeclarePairedDelimiter": _delimiter,
    r"\DeclarePairedDelimiterX": lambda source: _delimiter(source, with_body=True),
    r"\newenvironment": _environment,
    r"\renewenvironment": _restyled_environment,
    r"\NewEnviron": _collecting_environment,
    r"\newtheorem": _theorem,
    r"\newif": _switch,
}
