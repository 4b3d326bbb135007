"""Prose read into parts. References and citations are spelt as in Pandoc, or as in LaTeX."""

import re
from collections.abc import Iterator, Set
from dataclasses import replace
from difflib import get_close_matches
from inspect import cleandoc

from symderiv.derivation.prose import Citation, Formula, Part, Reference, Table, Word, Words
from symderiv.errors import InputError

_KEY = r"\w+(?:[-:.]\w+)*"
_MARKS = re.compile(
    r"\\(?P<escaped>[$@])"
    r"|\$\$(?P<display>(?:\\.|[^$\\])+)\$\$|\\\[(?P<bracketed>.+?)\\\]"
    r"|\$(?P<inline>(?:\\.|[^$\\])+)\$|\\\((?P<round>.+?)\\\)"
    r"|\\(?:eq|auto|[cC])?ref\{(?P<label>[^{}]+)\}"
    r"|\\(?P<command>cite[pt]?)\{(?P<keys>[^{}]+)\}"
    rf"|\[(?P<listed>@{_KEY}(?:\s*[;,]\s*@{_KEY})*)\]"
    rf"|(?<![\w@])@(?P<name>{_KEY})"
    r"|(?P<stray>\$)",
    re.S,
)
_CONTROL = {"\a": "a", "\b": "b", "\f": "f", "\r": "r", "\v": "v"}


def read_prose(prose: str) -> Words:
    if not isinstance(prose, str) or not prose.strip():
        raise InputError(f"text takes prose, as a string; got {prose!r}")
    if lost := re.search(r"[\a\b\f\v]|\r(?!\n)|(?<=[^\s])\t(?=[a-z]{2})", prose):
        raise InputError(f'Python has read \\{_CONTROL.get(lost[0], "t")} as a control character; write r"..."')
    return tuple(part for part in _parts(cleandoc(prose)) if part)


def _parts(text: str) -> Iterator[Word]:
    end = 0
    for mark in _MARKS.finditer(text):
        yield text[end : mark.start()]
        end = mark.end()
        if latex := mark["display"] or mark["bracketed"] or mark["inline"] or mark["round"]:
            _check_braces(latex)
            yield Formula(latex.strip(), displayed=bool(mark["display"] or mark["bracketed"]))
        elif keys := mark["keys"] or mark["listed"]:
            yield Citation(tuple(re.findall(_KEY, keys)), in_text=mark["command"] == "citet")
        elif mark["stray"]:
            raise InputError(f"the $ before {text[end : end + 30]!r} is never closed; for a dollar sign, write \\$")
        else:
            yield mark["escaped"] or Reference((mark["label"] or mark["name"]).strip())
    yield text[end:]


def _check_braces(latex: str) -> None:
    depth = 0
    for brace in re.findall(r"\\.|([{}])", latex, re.S):
        if (depth := depth + {"{": 1, "}": -1}.get(brace, 0)) < 0:
            break
    if depth:
        raise InputError(f"the braces of ${latex}$ do not balance")


def linked(part: Part, ids: Set[str], keys: Set[str], *, strictly: bool) -> Part:
    def within(words: Words) -> Words:
        return tuple(_linked(word, ids, keys, strictly=strictly) for word in words)

    if not isinstance(part, Table):
        return _linked(part, ids, keys, strictly=strictly)
    head, *rows = (tuple(replace(one, words=within(one.words)) for one in row) for row in (part.columns, *part.rows))
    return replace(part, columns=head, rows=tuple(rows), note=within(part.note))


def _linked(part: Word, ids: Set[str], keys: Set[str], *, strictly: bool) -> Word:
    """`@name` is a claim or a work, and `[@name]` a work or a claim. Which it is shows once all have been stated."""
    if isinstance(part, Citation) and len(part.keys) == 1 and part.keys[0] in ids - keys:
        return Reference(part.keys[0])
    if not isinstance(part, Reference) or part.id in ids:
        return part
    if part.id in keys:
        return Citation((part.id,), in_text=True)
    if strictly:
        near = "".join(f"; did you mean {match}?" for match in get_close_matches(part.id, [*ids, *keys], 1))
        raise InputError(f"the text refers to {part.id}, which is neither a claim nor a key of `cite`{near}")
    return part.id
