"""The project around a manuscript: which files make up a folder or an archive, and where their macros are defined.

A folder above the named file counts as the project's only if it shows so: by a root file that inputs the named one, or
by the settings of a book or a site.
"""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.configuration import definitions_in, front_matter, included, scripted, settings
from symderiv.readers.manuscript.source.files import Files
from symderiv.readers.manuscript.source.formats import LATEX, SUFFIXES, is_markdown
from symderiv.readers.manuscript.tokens import Token

_SETTINGS = "_quarto.yml _quarto.yaml _bookdown.yml _output.yml _site.yml _pkgdown.yml _config.yml mkdocs.yml myst.yml"
_LEVELS_UP = 3
_MOST_SEARCHED = 200  # files in the search for a root
_INPUT = re.compile(
    r"\\(?:sub)?import\*?\{([^{}]*)\}\{([^{}]*)\}|\\(?:input|include|subfile(?:include)?|SweaveInput)\b\s*\{?([^{}\s]+)"
    r"""|\bchild\s*=\s*["']([^"']+)"""
)


def project_files(
    path: Path, include_from: Iterable[str | os.PathLike[str]] = (), macros: Iterable[str | os.PathLike[str]] = ()
) -> Files:
    if not path.is_dir() and path.suffix.lower() not in (*map(str.lower, SUFFIXES), *LATEX):
        raise InputError(f"cannot read {path}: symderiv reads .py, {', '.join(SUFFIXES)}")
    files = Files(path, include_from)
    if files.home == path:
        _choose_chapters(files)
    if is_markdown(files.chapters[0]):
        _find_settings(files)
    elif files.chapters[0].suffix.lower() in LATEX and not files.archive:
        _find_root(files)
    for named in map(Path, macros):
        if not named.is_file():
            raise InputError(f"cannot find the file of macros {named}")
        files.others.append(Path(os.path.realpath(named)))
        files.preambles += macro_sources(files, named)
    return files


def macro_sources(files: Files, path: Path) -> list[tuple[Path, str | None]]:
    if path.suffix.lower() in (".yml", ".yaml"):
        return list(_configured(files, path, settings(files.preview(path))))
    return [(path, None if path.suffix.lower() in (*LATEX, ".sty", ".cls") else definitions_in(files.preview(path)))]


def _choose_chapters(files: Files) -> None:
    while len(within := files.listing(files.home)) == 1 and not files.holds(within[0]) and not within[0].is_symlink():
        files.home = within[0]  # an archive often wraps its files in one folder
    sources = [path for path in within if files.holds(path)]
    latex = [path for path in sources if path.suffix.lower() in LATEX]
    pages = [path for path in sources if is_markdown(path) and not re.match(r"(?i)_|readme|news|licen", path.name)]
    roots = [path for path in latex if _is_root(_uncommented(files, path))]
    roots = [path for path in roots if not any(other.stem == path.stem for other in pages)] or roots
    if chapters := _book(files, pages):
        files.chapters = chapters
    elif len(roots) > 1 and (usual := [path for path in roots if path.stem.lower() == "main"]):
        files.chapters = usual[:1]
        advice = "unpack the archive, and name it" if files.archive else "name it to check it"
        for other in (path for path in roots if path != usual[0]):
            files.omit(Token("", str(other), 1), "input", f"it is a document of its own; {advice}")
    elif len(found := roots or [*latex, *pages]) == 1 or (roots and files.archive):
        files.chapters = found
    else:
        names = ", ".join(path.name for path in found[:8])
        raise InputError(
            f"{files.main} holds several manuscripts; name one of {names}"
            if found
            else f"{files.main} has no __init__.py and no manuscript; name a Python file, a package or a manuscript"
        )


def _book(files: Files, pages: list[Path]) -> list[Path]:
    """The chapters of a Quarto or bookdown book, in order."""
    quarto, bookdown = files.home / "_quarto.yml", files.home / "_bookdown.yml"
    book = settings(files.preview(quarto)).get("book")
    listed = [book.get("chapters"), book.get("appendices")] if isinstance(book, dict) else []
    listed.append(settings(files.preview(bookdown)).get("rmd_files"))
    chapters = []
    for name in dict.fromkeys(filter(is_markdown, included({"includes": listed}))):
        if files.holds(files.home / name):
            chapters.append(files.home / name)
        else:
            files.omit(Token("", str(files.home / name), 1), "input", "the book lists it, but its folder lacks it")
    if chapters or not files.holds(bookdown):
        return chapters
    return sorted((page for page in pages if page.suffix.lower() == ".rmd"), key=lambda page: page.stem != "index")


def _folders_around(files: Files) -> Iterator[Path]:
    """The file's folder and those above it, within its repository, and short of the folders that hold everything."""
    folder = files.home
    common = {Path(os.path.realpath(os.path.expanduser(path))) for path in ("~", tempfile.gettempdir(), os.sep)}
    yield folder
    for _ in range(0 if files.archive else _LEVELS_UP):
        above = Path(os.path.normpath(folder / os.pardir))
        if os.path.exists(folder / ".git") or common & {folder.resolve(), above.resolve()}:
            return
        yield (folder := above)


def _find_root(files: Files) -> None:
    chapter, own = files.chapters[0], files.home
    if _is_root(_uncommented(files, chapter)):
        return
    hint = re.search(r"(?i)%\s*!\s*TeX root\s*=\s*(.*\S)|\\documentclass\[(.*?)\]\{subfiles", files.preview(chapter))
    named = Path(hint[1] or hint[2]).stem if hint else "main"
    for folder in list(_folders_around(files)):
        files.home = folder
        sources = [path for path in files.listing(folder) if path.suffix.lower() in LATEX]
        for path in sorted(sources, key=lambda path: path.stem != named)[:_MOST_SEARCHED]:
            if _is_root(_uncommented(files, path)) and _inputs(files, path, chapter):
                files.root = path
                return
    files.home = own


def _inputs(files: Files, root: Path, chapter: Path) -> bool:
    reached = [root]
    for path in reached:
        for match in _INPUT.finditer(_uncommented(files, path)):
            name = os.path.join(*filter(None, match.groups()), "")[:-1] if any(match.groups()) else ""
            for end in ("", ".tex", ".Rnw"):
                for found in (Path(os.path.normpath(folder / (name + end))) for folder in (files.home, path.parent)):
                    if os.path.realpath(found) == os.path.realpath(chapter):
                        return True
                    if len(reached) < _MOST_SEARCHED and found not in reached and files.holds(found):
                        reached.append(found)
    return False


def _find_settings(files: Files) -> None:
    page = files.chapters[0]
    for folder in list(_folders_around(files)):
        if found := [path for path in files.listing(folder) if path.name in _SETTINGS.split()]:
            files.home = folder
            for path in found:
                files.preambles += macro_sources(files, path)
            if any(path.name == "_bookdown.yml" for path in found) and page.name != "index.Rmd":
                index = folder / "index.Rmd"  # bookdown joins all chapters to this one
                files.preambles += _configured(files, index, front_matter(files.preview(index))[0])
                files.preambles += macro_sources(files, index)
            templates = [path for name in ("_includes", "_layouts") for path in files.listing(folder / name)]
            for path in templates[:_MOST_SEARCHED]:
                if re.search(r"(?i)mathjax|katex", files.preview(path)):
                    files.preambles += macro_sources(files, path)
            break
    text = files.preview(page)
    files.preambles += _configured(files, page, front_matter(text)[0])
    files.preambles.append((page, "".join(scripted(text)) if "<script" in text else ""))


def _configured(files: Files, origin: Path, configured: dict[str, Any]) -> Iterator[tuple[Path, str | None]]:
    for text in included(configured):
        names = re.findall(r"\\(?:input|usepackage)\{([^{}]+)\}", text) or [text.strip()] * ("\\" not in text)
        for name in (name for name in names if len(name) < 200 and "\0" not in name):
            folders = (origin.parent, origin.parent / "docs")
            paths = [folder / (name + end) for folder in folders for end in ("", ".tex", ".sty")]
            path = next(filter(files.holds, paths), None)
            if path and path.suffix.lower() not in (".yml", ".yaml"):
                yield from macro_sources(files, path)
        yield origin, definitions_in(text)


def _uncommented(files: Files, path: Path) -> str:
    return re.sub(r"(?<!\\)%.*", "", files.preview(path))


def _is_root(text: str) -> bool:
    kind = re.search(r"\\document(?:class|style)\s*(?:\[[^\]]{0,2000}\])?\s*\{(.*?)\}", text)
    return kind[1] not in ("subfiles", "standalone") if kind else r"\begin{document}" in text
