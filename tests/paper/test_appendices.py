"""The paper as a reader meets it in the journal's appendix."""

from symderiv.derivation.mathematics import Mathematics
from symderiv.report.glossary import shared_symbols


def test_no_two_quantities_share_a_symbol(paper):
    assert shared_symbols(paper, paper.claims, Mathematics(paper)) == []
