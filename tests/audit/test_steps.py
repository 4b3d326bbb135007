"""Every recorded step of the stored claims and of the paper, tried by the independent evaluator."""

import json
from pathlib import Path

import pytest

from symderiv.algebra.term import call
from symderiv.derivation.questions import Holds, Parts, Settled
from symderiv.provers import methods
from symderiv.provers.prover import Toolkit
from symderiv.readers.targets import read_target
from symderiv.readers.text import read_claim
from symderiv.verification.answers import answer, unnamed

FILES = sorted((Path(__file__).parents[1] / "claims").glob("*.jsonl"))


def proof_of(*claim):
    relation, context = read_claim(*claim)
    return answer(Holds(relation), context).proof


def test_a_proof_records_its_side_conditions_and_rewrites(audit):
    proof = proof_of("diff(log(x^2 + 1), x)/y = 2*x/(y*(x^2 + 1))", {"y": "> 0"})
    conclusions = {str(step.conclusion) for step in proof.walk()}
    assert {"y != 0", "x^2 + 1 > 0"} <= conclusions
    assert any(step.rule == "differentiation" for step in proof.walk())
    audit.check(proof)
    assert set(audit.counts) == {"held"}


def test_a_rule_that_is_broken_on_purpose_is_caught(audit, monkeypatch):
    """The claim is true, so that only the step within its proof can show the fault."""

    def doubled(node, prover):
        return call("sin", node.args[3]) * 2 if node.op == "integral" else None

    monkeypatch.setattr(methods, "TOOLKITS", (Toolkit(reducers=(doubled,)), *methods.TOOLKITS))
    audit.check(proof_of("integral(cos(t), t, 0, x) + integral(cos(t), t, 0, -x) = 0"))
    assert any("= sin(x)*2" in failure for failure in audit.failures)


@pytest.mark.long
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_stored_claims(path, audit):
    for claim in map(json.loads, filter(str.strip, path.read_text(encoding="utf-8").splitlines())):
        if claim["truth"] is True and claim["certified"]:
            proof = proof_of(claim["claim"], claim["symbols"], claim.get("given", []))
            audit.check(proof, claim["id"])
    print(dict(audit.counts))
    assert not audit.failures, "\n".join(audit.failures)
    assert audit.counts["held"]


@pytest.mark.long
def test_the_paper(audit):
    for claim in read_target(None).claims:
        if claim.expected in ("proved", "defined") and not isinstance(claim.question, Parts | Settled):
            audit.check(answer(*unnamed(claim.question, claim.context)).proof, claim.id)
    print(dict(audit.counts))
    assert not audit.failures, "\n".join(audit.failures)
    assert audit.counts["held"] > audit.counts["not reached"]
