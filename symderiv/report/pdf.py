"""Compiling the appendix."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from symderiv.errors import InputError

_INSTALL = "install TeX Live or MiKTeX; on Debian or Ubuntu: apt install texlive-latex-recommended lmodern"
_SECONDS = 300


def find_pdflatex() -> str:
    if (program := shutil.which("pdflatex")) is None:
        raise InputError(f"--pdf needs pdflatex, which is not on the PATH; {_INSTALL}")
    return program


def compile_appendix(files: Mapping[str, str]) -> bytes:
    """In a scratch folder, with no shell escape and no access to other folders."""
    command = [find_pdflatex(), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "appendix.tex"]
    environment = os.environ | {"openin_any": "p", "openout_any": "p", "max_print_line": "500"}
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in files.items():
            Path(scratch, name).write_text(text, encoding="utf-8")
        for _ in range(2):  # the second run settles the table of contents
            try:
                run = subprocess.run(command, cwd=scratch, env=environment, capture_output=True, timeout=_SECONDS)
            except subprocess.TimeoutExpired:
                raise InputError(f"pdflatex did not finish within {_SECONDS} s") from None
            if run.returncode:
                raise InputError(_failure(run.stdout.decode(errors="replace")))
        return Path(scratch, "appendix.pdf").read_bytes()


def _failure(log: str) -> str:
    problem = re.search(r"^! (.*)", log, re.M)
    line = re.search(r"^l\.(\d+) (.*)", log, re.M)
    place = f" at line {line[1]} of appendix.tex, after {line[2].strip()!r}" if line else ""
    advice = _INSTALL if "not found" in log else "check the latex= of the symbols there"
    return f"pdflatex failed{place}: {problem[1] if problem else 'it gave no reason'}; {advice}"
