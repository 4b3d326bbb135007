"""The formats that are read, each as LaTeX or Markdown whose lines are those of its file."""

import codecs
import json
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.docx import as_latex

_MARKDOWN = (".md", ".markdown", ".qmd", ".rmd", ".rmarkdown", ".ipynb")
SWEAVE = (".rnw", ".snw", ".rtex")
LATEX = (".tex", ".ltx", *SWEAVE)
SUFFIXES = (".tex", ".ltx", ".Rnw", ".Snw", ".md", ".markdown", ".qmd", ".Rmd", ".Rmarkdown", ".ipynb", ".docx", ".zip")
CONTAINERS = (".ipynb", ".docx")  # figures make up most of their size
MOST_CONTAINED = 100_000_000

_CHUNK = re.compile(r"^[ \t]*<<([^\n]*)>>=[^\n]*\n.*?(?:^[ \t]*@[^\n]*|(?=^[ \t]*<<[^\n]*>>=)|\Z)", re.M | re.S)
_R_VALUE = re.compile(r"\\Sexpr\{(?:[^{}\n]|\{[^{}\n]*\})*\}|`(?:r|\{\w+\}) [^`\n]+`")
_JSON_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')


def is_markdown(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith(_MARKDOWN)


def encoding_of(data: bytes) -> str:
    """An encoding that decodes the bytes, and gives them back with their byte-order mark."""
    wide = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}.get(data[:2])
    for encoding in (wide,) if wide else ("utf-8", "cp1252"):
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"


def text_of(data: bytes, path: Path) -> str:
    if path.suffix.lower() == ".docx":
        data = as_latex(data, path, MOST_CONTAINED)
    text = data.decode(encoding_of(data)).replace("\ufeff", "")
    if "\0" in text:
        raise InputError(f"{path} is not a text file; save it as UTF-8")
    text = re.sub("\r{0,2}\n|\r", "\n", text)
    return _markdown_cells(text, path) if path.suffix.lower() == ".ipynb" else text


def children(options: str) -> list[str]:
    """The files that a knitr chunk includes. Where code computes them, that code."""
    found = re.search(r"\bchild\s*[=:]\s*(c\([^()]*\)|\[.*\]|[^,}\n]+)", options)
    if not found or re.search(r"\beval\s*[=:]\s*(F|FALSE|false)\b", options):
        return []
    return re.findall(r"""["']([^"']+)["']""", found[1]) or [found[1].strip()]


def without_chunks(text: str) -> str:
    """Sweave's and knitr's LaTeX, with an input in place of each chunk that has a child."""

    def blank(chunk: re.Match[str]) -> str:
        return (
            "".join(rf"\input{{{name}}}" for name in children(chunk[1]))
            + "%\n" * chunk[0].count("\n")
            + "%" * (not chunk[0].endswith("\n"))
        )

    return without_values(_CHUNK.sub(blank, text))


def without_values(text: str) -> str:
    """Each value that code would print becomes a command that means nothing, the same for the same code."""
    return _R_VALUE.sub(lambda code: rf"\Sexpr{{{zlib.crc32(code[0].encode(errors='replace'))}}}", text)


def _markdown_cells(text: str, path: Path) -> str:
    """Jupyter saves each line of a cell on a line of the file, and there it stays."""
    try:
        notebook = json.loads(text)
        sources = {id(cell) for cell in notebook["cells"] if cell["cell_type"] == "markdown"}
        strings = list(_strings(notebook, sources, None))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is not a Jupyter notebook of format 4: {error}") from None
    lines: list[str] = []
    line, position, last = 0, 0, None
    for (string, cell), literal in zip(strings, _JSON_STRING.finditer(text), strict=False):
        line, position = line + text.count("\n", position, literal.start()), literal.start()
        if cell is not None:
            if cell != last:
                lines += [""] * max(line - len(lines), bool(lines))
            lines += string.replace("\r", "").removesuffix("\n").split("\n")
            last = cell
    return "\n".join(lines)


def _strings(value: Any, sources: set[int], cell: int | None) -> Iterator[tuple[str, int | None]]:
    """Every string in the order of the file, with the Markdown cell whose text it is."""
    if isinstance(value, str):
        yield value, cell
    elif isinstance(value, list):
        for item in value:
            yield from _strings(item, sources, cell)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield key, None
            yield from _strings(item, sources, id(value) if key == "source" and id(value) in sources else None)
