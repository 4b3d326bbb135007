"""Macros as the settings of Pandoc, Quarto, bookdown, MathJax and KaTeX give them. No script is run."""

import re
from collections.abc import Iterator
from typing import Any

_GROUP = r"\{(?:[^{}\\]|\\.|NESTED){0,2000}+\}"
_GROUP = _GROUP.replace("NESTED", _GROUP)
_GROUP = _GROUP.replace("NESTED", _GROUP)
_GROUP = _GROUP.replace("NESTED", _GROUP).replace("|NESTED", "")
_NAME = r"(?:\\[a-zA-Z]+|\{[ ]*\\[a-zA-Z]+[ ]*\})"
DEFINITION = (
    rf"\\(?:(?:re)?newcommand|providecommand|DeclareMathOperator|DeclarePairedDelimiter|g?def)\*?[ ]*{_NAME}"
    rf"(?:[ ]*(?:\[[^\]\n]{{0,99}}\]|\#\d))*\s{{0,9}}(?:{_GROUP}|\\[a-zA-Z]+)(?:{_GROUP}|\\r[a-zA-Z]+)?"
    r"|\\let[ ]*\\[a-zA-Z]+[ =]*\\[a-zA-Z]+"
)
_STRING = r"""(?:String\.raw)?(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`]*`)"""
_ENTRY = re.compile(
    rf"""(?:\s|,|//[^\n]{{0,500}}|/\*.{{0,500}}?\*/)*+(\w+|{_STRING})\s*:\s*
        (?:({_STRING})|\[\s*({_STRING})\s*(?:,\s*(\d)\s*(?:,\s*({_STRING})\s*)?)?\])""",
    re.X | re.S,
)
_INCLUDES = frozenset(
    "header-includes include-in-header in_header include-before-body include-before before_body includes "
    "extra_javascript preamble metadata-files".split()
)
_MOST_SETTINGS = 20_000


def front_matter(text: str) -> tuple[dict[str, Any], int]:
    """The settings at the top of a page, and where they end."""
    found = re.match(r"\s*---[ \t]*\n(?=[\w#\"'])(.*?)\n(?:---|\.\.\.)[ \t]*$", text, re.S | re.M)
    if not found or not re.search(r"^[\w-]+[ ]*:", found[1], re.M):
        return {}, 0
    return settings(found[1]), found.end()


def settings(text: str) -> dict[str, Any]:
    import yaml

    try:
        loaded = yaml.load(text[:200_000], yaml.BaseLoader)  # this loader builds strings, lists and dicts alone
    except (yaml.YAMLError, RecursionError):
        return {}
    return loaded if isinstance(loaded, dict) else {}


def included(configured: dict[str, Any]) -> Iterator[str]:
    """The LaTeX, the scripts and the names of files that the settings put before a page."""
    waiting: list[tuple[Any, bool]] = [(configured, False)]
    for _ in range(_MOST_SETTINGS):  # aliases can make a small file a huge tree
        if not waiting:
            return
        value, wanted = waiting.pop()
        if isinstance(value, str) and wanted:
            yield value
        elif isinstance(value, list):
            waiting += [(item, wanted) for item in reversed(value[:500])]
        elif isinstance(value, dict):
            for key, item in reversed(list(value.items())[:500]):
                if key in ("macros", "Macros", "math") and isinstance(item, dict):
                    yield from (_tabled(name, body) for name, body in item.items())
                waiting.append((item, wanted or key in _INCLUDES))


def definitions_in(text: str) -> str:
    """The macros of a page, a script or a piece of HTML, as LaTeX."""
    text = re.sub(r"<!--.*?(?:-->|\Z)", "", text, flags=re.S)
    found = [match[0] for match in re.finditer(DEFINITION, text, re.S)]
    return "\n".join([*scripted(text), *found])


def scripted(text: str) -> Iterator[str]:
    """The entries of each table of macros in a script."""
    for table in re.finditer(r"""\b[mM]acros["']?\s*[:=]\s*\{""", text):
        at = table.end()
        while entry := _ENTRY.match(text, at):
            name, body, listed, count, default = (_unquoted(part) for part in entry.groups(""))
            yield _tabled(name, body or [listed, count or "0", *([default] if entry[5] else [])])
            at = entry.end()


def _tabled(name: str, value: Any) -> str:
    body, *rest = value if isinstance(value, list) and value else [value]
    if not isinstance(body, str) or not re.fullmatch(r"\\?[a-zA-Z]+", name) or body.count("{") != body.count("}"):
        return ""
    options = rest or [max(re.findall(r"#(\d)", body), default="0")]
    return (
        rf"\newcommand{{\{name.lstrip(chr(92))}}}"
        + "".join(f"[{one}]" for one in options[:2] if isinstance(one, str))
        + f"{{{body}}}"
    )


def _unquoted(text: str) -> str:
    if text.startswith("String.raw"):
        return text[11:-1]
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if text.startswith(("'", '"', "`")) else text
