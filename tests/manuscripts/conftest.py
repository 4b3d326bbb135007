import pytest

import symderiv
from symderiv.readers.manuscript import read_manuscript


@pytest.fixture
def written(tmp_path):
    """Write a manuscript, with a `symderiv:` comment for each further argument, and give its path."""

    def write(text, *comments, name="paper.tex"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("".join(f"% symderiv: {comment}\n" for comment in comments) + text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def statements():
    """How each claim of a file was read."""
    return lambda path, **options: [str(claim.statement) for claim in read_manuscript(path, **options).claims]


@pytest.fixture
def results(written):
    """The results for the signs in the rows of one display, after some comments."""

    def verify(rows, *comments):
        path = written(rf"\begin{{align}} {rows} \end{{align}}", *comments)
        return [result for result in symderiv.verify(path) if result._claim.line > len(comments)]

    return verify
