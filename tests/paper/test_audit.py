"""The paper's claims against the audit, which was made apart from the engine."""

import json
import re
from pathlib import Path

import pytest

from symderiv.derivation.claim import Kind
from symderiv.derivation.questions import ErrorBound, Parts

COMMITTED = Path(__file__).parents[2] / "generated" / "exposure_error" / "verdicts.json"
WORDING = {"s6.deflation", "wa10.labels"}
SEVERITY = {"ONLY IF": "condition", "FALSE": "error", "SLIP": "slip"}
# The audit calls these gaps of a few hundredths in a table false, and immaterial.
MILDER = {"wt2.mean": "slip"}


@pytest.fixture(scope="module")
def audit(shared):
    text = (shared / "paper" / "audit.md").read_text(encoding="utf-8")
    statuses = dict(re.findall(r"^\| ([\w.]+) \|.*?\| (HOLDS|ONLY IF|FALSE|SLIP|N/C) \|", text, re.MULTILINE))
    assert len(statuses) == 131
    return statuses


@pytest.fixture(scope="module", params=["expected", "committed"])
def verdicts(request, paper):
    if request.param == "expected":
        return {claim.id: claim.expected for claim in paper.claims}
    if not COMMITTED.exists():
        pytest.skip("needs the output of `symderiv build`")
    return {claim["id"]: claim["verdict"] for claim in json.loads(COMMITTED.read_text(encoding="utf-8"))["claims"]}


def test_only_what_cannot_be_checked_is_a_remark(paper, audit):
    remarks = {remark.id for remark in paper.remarks}
    assert audit.keys() <= paper.by_id.keys() | remarks
    assert remarks <= WORDING | {id for id, status in audit.items() if status == "N/C"}


def test_verdicts_agree_with_the_audit(audit, verdicts):
    allowed = {"HOLDS": {"proved", "defined"}, "N/C": {"assumed", None}, **dict.fromkeys(SEVERITY, {"refuted"})}
    assert {id for id, status in audit.items() if verdicts.get(id) not in allowed[status]} == WORDING
    assert {id for id in audit if verdicts.get(id) == "defined"} == {"s3.sigma_h", "s41.sigmabar"}


def test_slips_and_conditions_are_told_from_errors(paper, audit):
    failing = {id: SEVERITY[status] for id, status in audit.items() if status in SEVERITY and id not in WORDING}
    assert {claim.id: claim.erratum.severity for claim in paper.claims if claim.erratum} == failing | MILDER


def test_each_erratum_stands_beside_a_proof(paper, verdicts):
    for claim in (claim for claim in paper.claims if claim.erratum):
        assert "proved" in (verdicts.get(f"{claim.id}.corrected"), verdicts.get(f"{claim.id}.conditional")), claim.id


def test_no_claim_is_trivial_or_left_to_a_search(paper, verdicts):
    assert not [claim.id for claim in paper.claims if claim.trivial]
    uncertified = {id for id, verdict in verdicts.items() if verdict in ("tested", "contradicted", "unknown")}
    assert uncertified == {claim.id for claim in paper.claims if claim.kind is Kind.SIMULATION}


@pytest.mark.parametrize("id", "eq9 eq15 eq16 eq17 eq18 eq19 eq20 wa6.term1 wa7.jensen theta_MBL s7.linear".split())
def test_an_approximation_fails_only_beyond_a_tenth(paper, id):
    question = paper.claim(id).question
    assert isinstance(question, ErrorBound)
    assert question.within * 10 == 1


def test_what_rests_on_the_worst_error(paper):
    assert {"wa6.term1", "wa6.term2", "eq15"} <= {claim.id for claim in paper.rests_on("eq17")}
    assert "eq15" not in {claim.id for claim in paper.rests_on("eq11")}


def test_text_for_the_referee_holds_no_python_name(paper):
    texts = [text for c in paper.claims for text in (c.title, c.note, c.erratum.consequence if c.erratum else "")]
    texts += [text for remark in paper.remarks for text in (remark.title, remark.reason)]
    texts += [section.text for section in paper.sections] + [variable.meaning for variable in paper.variables]
    assert not [text for text in texts if re.search(r"[_`]|\*\*|\b(wa|eq|s)\d", text)]
    assert all(claim.title for claim in paper.claims if claim.statement or isinstance(claim.question, Parts))
