"""Real texts, which stay outside the repository."""

from pathlib import Path

import pytest

import symderiv
from symderiv.readers.manuscript import read_manuscript


def test_pages_of_the_book_are_read(shared):
    pages = sorted((shared / "manuscripts" / "book").glob("*.md"))[::14]
    assert pages and all(read_manuscript(page).claims for page in pages)


@pytest.mark.long
def test_comments_alone_show_the_missing_2_of_web_appendix_4(shared, written):
    comments = Path(__file__).with_name("paper-comments.md").read_text(encoding="utf-8")
    text = (shared / "paper" / "paper.md").read_text(encoding="utf-8")
    start = r"$$\eta^{*}_{l,l} ="
    path = written("<!-- symderiv: off -->\n" + text.replace(start, comments + start, 1), name="paper.md")
    step = next(claim for claim in read_manuscript(path).claims if claim.title == "Step 5")
    (result,) = symderiv.verify(path, only=step.id, timeout=300)
    assert result.verdict == "refuted"
    assert "2*eta_0*Cov(" in result.mend and "2*eta_0*Cov(" not in str(step.statement)
