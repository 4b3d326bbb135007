"""How wide a formula is, in ems, and where one that is too wide can be cut. Widths are estimates."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_FONTS = "mathrm text operatorname boldsymbol bm mathbf mathcal mathbb mathbin mathrel symchanged"
_INVISIBLE = {rf"\{name}" for name in f"left right bigl bigr biggl biggr bar hat tilde ! {_FONTS}".split()}
_WORDS = {rf"\{name}" for name in "exp log sin cos tan sinh cosh tanh lim min max det".split()}
_WIDTHS = {
    r"\,": 0.17,
    r"\;": 0.28,
    r"\quad": 1,
    r"\qquad": 2,
    r"\sum": 1.6,
    r"\prod": 1.5,
    r"\sqrt": 1,
    r"\mid": 0.85,
} | {
    **dict.fromkeys(["+", "-", "=", "<", ">", r"\le", r"\ge", r"\ne", r"\approx"], 1.25),
    **dict.fromkeys("()[]|,.", 0.42),
}
_TOLERATED = 1.2  # a fraction that is this much too wide is better set smaller than taken apart
_OPENS, _CLOSES = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")


def width(latex: str) -> float:
    return _group(iter(_TOKEN.findall(latex)))


def longest_unbroken(latex: str) -> float:
    """The widest stretch of an inline formula within which TeX will not break a line."""
    stretches: list[list[str]] = [[]]
    depth = 0
    for token in _TOKEN.findall(latex):
        depth += (token in _OPENS) - (token in _CLOSES)
        stretches[-1].append(token)
        stretches += [[]] * (depth == 0 and _WIDTHS.get(token) == 1.25)
    return max(_group(iter(stretch)) for stretch in stretches)


def cut(latex: str, room: float) -> list[str]:
    """Pieces that fit, if it has such. Each after the first starts with its sign; a factor's is a thin space."""
    if width(latex) <= room:
        return [latex]
    depth, brackets, previous = 0, 0, ""
    places: dict[tuple[int, bool], list[int]] = {}  # the outermost first, and of those the signs before the products
    for token in _TOKEN.finditer(latex):
        start = token.start()
        is_joint = token[0] in ("+", "-", r"\,", r"\cdot") and previous not in ("", "(", "[", "-", "+")
        if not depth and is_joint and latex[start - 1] == " " and not latex.startswith(r"\, d", start):
            places.setdefault((brackets, token[0] not in "+-"), []).append(start)
        brackets += (token[0] in "([") - (token[0] in ")]") if not depth and previous not in _CLOSES[1:] else 0
        depth += (token[0] in _OPENS) - (token[0] in _CLOSES)
        previous = token[0]
    if not places:
        opened = _opened(latex) if width(latex) > _TOLERATED * room else latex
        return cut(opened, room) if opened != latex else [latex]
    ends = [0, *places[min(places)], len(latex)]
    return [piece for start, end in pairwise(ends) for piece in cut(latex[start:end].strip(), room)]


def _opened(latex: str) -> str:
    """So that it can be cut: with its widest fraction as a product, or else its outer elastic brackets made rigid."""
    depth = 0
    found: list[re.Match[str]] = []
    for token in _TOKEN.finditer(latex):
        depth -= token[0] in _CLOSES
        found += [token] * (depth == 0)
        depth += token[0] in _OPENS
    for place, token in enumerate(found):
        if token[0] in (r"\frac", r"\dfrac") and [one[0] for one in found[place + 1 : place + 5]] == list("{}{}"):
            a, b, c, d = found[place + 1 : place + 5]
            above, below = latex[a.end() : b.start()], latex[c.end() : d.start()]
            if max(width(above), width(below)) > width(latex) / 2:
                numerator = rf"\bigl[{above}\bigr] \, " * (above != "1")
                return rf"{latex[: token.start()]} {numerator}\bigl[{below}\bigr]^{{-1}}{latex[d.end() :]}".strip()
    for token in (token for token in reversed(found) if token[0] in (r"\left", r"\right")):
        latex = latex[: token.start()] + rf"\bigg{token[0][1]}" + latex[token.end() :]
    return latex


def _group(tokens: Iterator[str]) -> float:
    total, script = 0.0, 0.0
    for token in tokens:
        if token == "}":
            break
        if token in ("_", "^"):
            small = 0.7 * _argument(tokens)
            total, script = total + max(small - script, 0), small
        else:
            total, script = total + _single(token, tokens), 1.6 * (token in (r"\sum", r"\prod", r"\lim"))
    return total


def _array(tokens: Iterator[str]) -> float:
    """As wide as its widest row."""
    _argument(tokens)
    rows: list[list[str]] = [[]]
    for token in takewhile(lambda token: token != r"\end", tokens):
        rows += [[]] * (token == r"\\")
        rows[-1].append(r"\quad" if token == "&" else token)
    _argument(tokens)
    return 1.2 + max(_group(iter(row)) for row in rows)


def _argument(tokens: Iterator[str]) -> float:
    return _single(next(tokens, ""), tokens)


def _single(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _group(tokens)
    if token in (r"\frac", r"\dfrac", r"\binom"):
        return max(_argument(tokens), _argument(tokens)) + 0.3
    if token == r"\begin":
        return _array(tokens)
    if token in _WORDS:
        return 0.5 * (len(token) - 1)
    return 0 if token in _INVISIBLE else _WIDTHS.get(token, 0.75 if token.isupper() else 0.54)
