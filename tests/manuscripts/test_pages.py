"""Pages without comments. Each line of pages.txt is a page, after what must become of its last relation."""

from pathlib import Path

import pytest

import symderiv
from symderiv.derivation.verdict import FAILURES, Verdict

PAGES = [line.split(" ", 1) for line in Path(__file__).with_name("pages.txt").read_text("utf-8").splitlines()]


def pages(kind):
    return pytest.mark.parametrize("page", [page for expected, page in PAGES if expected == kind])


def is_flagged(result):
    return bool(result.suspect) or result.verdict in FAILURES


@pytest.fixture
def last(written):
    return lambda page: list(symderiv.verify(written(page)))[-1]


@pages("false")
def test_what_does_not_follow_is_not_plainly_proved(last, page):
    result = last(page)
    assert result.verdict is not Verdict.PROVED or result.conditional_on


@pages("proved")
def test_what_a_statistician_accepts_is_proved(last, page):
    assert last(page).verdict is Verdict.PROVED


@pages("flagged")
def test_a_slip_is_flagged(last, page):
    assert is_flagged(last(page))


@pages("quiet")
def test_what_may_rest_on_an_unstated_fact_is_not_flagged(last, page):
    assert not is_flagged(last(page))


def test_a_proof_from_an_unchecked_equation_is_conditional(last):
    result = last(r"It is known that \[ a + b = c^2 \] Hence \[ 2a + 2b + 1 = 2c^2 + 1 \]")
    assert result.verdict is Verdict.PROVED and result.conditional_on


@pytest.mark.long
def test_the_paper_as_written_shows_its_missing_factor(shared):
    flagged = {result._claim.line for result in symderiv.verify(shared / "paper" / "paper.md") if result.suspect}
    assert {504, 612} <= flagged


def test_a_witness_names_its_moments(last):
    result = last(r"\[ Q = \mathrm{Var}(X + Y) = \mathrm{Var}(X) + \mathrm{Cov}(X, Y) + \mathrm{Var}(Y) \]")
    assert result.suspect and set(result.witness) == {"Var(X)", "Cov(X, Y)", "Var(Y)"}
