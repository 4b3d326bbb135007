"""The journal appendix as a Word file with native equations, through Pandoc."""

import io
import re
import shutil
import subprocess
import zipfile

from symderiv.errors import InputError
from symderiv.report import MARK

_INSTALL = "install it from pandoc.org; on Debian or Ubuntu: apt install pandoc"
_SECONDS = 300
_FORMAT = "markdown-raw_tex-citations-auto_identifiers-latex_macros"


def find_pandoc() -> str:
    if (program := shutil.which("pandoc")) is None:
        raise InputError(f"--docx needs Pandoc, which is not on the PATH; {_INSTALL}")
    return program


def word_file(markdown: str) -> tuple[bytes, list[str]]:
    """The file, and a warning for each formula that Pandoc had to leave as TeX."""
    command = [find_pandoc(), f"--from={_FORMAT}", "--to=docx", "--output=-"]
    try:
        run = subprocess.run(command, input=markdown.encode(), capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"Pandoc did not finish within {_SECONDS} s") from None
    log = run.stderr.decode(errors="replace")
    if run.returncode:
        raise InputError(f"Pandoc failed: {log.strip().partition(chr(10))[0] or 'it gave no reason'}")
    # Word drops the archive's comment when it saves, so a file that its author has edited is never replaced.
    with zipfile.ZipFile(content := io.BytesIO(run.stdout), "a") as archive:
        archive.comment = MARK.encode()
    left = re.findall(r"Could not convert TeX math\s+(.*?), rendering as TeX", log, re.S)
    return content.getvalue(), [f"Word shows this formula as TeX: {' '.join(one.split())[:80]}" for one in left]
