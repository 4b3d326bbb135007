"""The appendices that are written to be read."""

from symderiv.derivation.mathematics import Mathematics
from symderiv.report.glossary import shared_symbols

WORKED = tuple(f"Web Appendix {number}:" for number in (1, 6, 7, 8, 9))


def test_no_two_quantities_share_a_symbol(paper):
    claims = [claim for claim in paper.claims if any(title in claim.section for title in WORKED)]
    assert len({claim.section for claim in claims}) == len(WORKED)
    assert shared_symbols(paper, claims, Mathematics(paper)) == []
