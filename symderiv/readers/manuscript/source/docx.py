"""A Word document as LaTeX, by Pandoc. What Pandoc would drop or change without a word is marked first."""

import io
import re
import shutil
import subprocess
import zipfile
import zlib
from pathlib import Path

from symderiv.errors import InputError

PICTURED_EQUATION = "SYMDERIVPICTUREDEQUATION"  # stands for an object of MathType or of the old equation editor
_NO_BAR = re.compile(rb"""<m:type m:val="noBar" ?/>.{0,2000}?<m:num>""", re.S)
_NO_BAR_MARK = b"<m:r><m:rPr><m:nor/></m:rPr><m:t>NOBAR</m:t></m:r>"
_OBJECT = re.compile(rb"""<w:object\b(?:(?!</?w:object).){0,9000}?ProgID="Equation.{0,2000}?</w:object>""", re.S)
_PANDOC_SECONDS = 120


def as_latex(data: bytes, path: Path, most_bytes: int) -> bytes:
    data = _marked(data, path, most_bytes)
    if not (pandoc := shutil.which("pandoc")):
        raise InputError(f"{path}: reading a Word document needs Pandoc 2.15 or later; install it")
    command = [pandoc, "+RTS", "-M1g", "-RTS", "--sandbox", "--from=docx", "--to=latex", "--wrap=none"]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_PANDOC_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"{path}: Pandoc did not convert it in {_PANDOC_SECONDS} s") from None
    if done.returncode:
        raise InputError(f"{path}: Pandoc cannot read it: {done.stderr.decode(errors='replace').strip()[:200]}")
    # A fraction with no bar is a binomial coefficient, which Pandoc 2 writes as a quotient.
    latex = done.stdout.replace(rb"\frac{\text{NOBAR}", rb"\binom{").replace(rb"{\text{NOBAR}", b"{")
    return re.sub(rb"(?m)^\\% *symderiv:.*", lambda comment: _as_typed(comment[0]), latex)


def _as_typed(paragraph: bytes) -> bytes:
    """A `symderiv:` comment, typed as a paragraph, without the escapes that Pandoc adds."""
    for name, character in ((b"backslash", b"\\"), (b"greater", b">"), (b"less", b"<"), (b"bar", b"|")):
        paragraph = re.sub(rb"\\text" + name + rb"(?:\{\}| )?", character.replace(b"\\", b"\\\\"), paragraph)
    return re.sub(rb"\\([%_{}])|\\(\^)\{\}|\{([][])\}", rb"\1\2\3", paragraph)


def _marked(data: bytes, path: Path, most_bytes: int) -> bytes:
    marked = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(marked, "w") as copy:
            if sum(member.file_size for member in archive.infolist()) > most_bytes:
                raise InputError(f"{path} unpacks to more than {most_bytes // 10**6} MB")
            for name in dict.fromkeys(archive.namelist()):
                part = archive.read(name)
                if name.endswith(".xml"):
                    part = _NO_BAR.sub(lambda fraction: fraction[0] + _NO_BAR_MARK, part)
                    part = _OBJECT.sub(f"<w:t>{PICTURED_EQUATION}</w:t>".encode(), part)
                copy.writestr(name, part)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise InputError(f"{path} is not a Word document") from None
    return marked.getvalue()
