"""The claims of tests/claims and of the shared samples: none gets a wrong verdict, and marked ones are certified."""

import json
from pathlib import Path

import pytest

from symderiv.derivation.questions import Holds
from symderiv.readers.text import read_claim
from symderiv.verification.answers import answer

CERTIFICATE = {True: "proved", False: "refuted", "undefined": "undefined"}
# An undefined claim may be false as well, and a search can miss a failure; neither is a wrong statement.
WRONG = {True: {"refuted", "undefined", "contradicted"}, False: {"proved", "undefined"}, "undefined": {"proved"}}


def claims_in(path):
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]


def claims_to_run(path):
    """The `further` files are for `benchmarks/claims.py`, and too slow to run whole. Some of each stand in for them."""
    claims = claims_in(path)
    return [claim for claim in claims if claim["certified"]][::40] if path.stem.startswith("further") else claims


def verdict_of(claim):
    relation, context = read_claim(claim["claim"], claim["symbols"], claim.get("given", []))
    verdict = answer(Holds(relation), context).verdict
    assert verdict not in WRONG[claim["truth"]], claim["id"]
    return verdict


@pytest.mark.parametrize(
    "claim",
    [
        pytest.param(claim, id=f"{path.stem}:{claim['id']}")
        for path in sorted((Path(__file__).parents[1] / "claims").glob("*.jsonl"))
        for claim in claims_to_run(path)
    ],
)
def test_claim(claim):
    verdict = verdict_of(claim)
    if claim["certified"]:
        assert verdict == CERTIFICATE[claim["truth"]]


@pytest.mark.parametrize(("name", "goal"), [("statistics", 0.9), ("fungrim", 0.8)])
def test_shared_claims_meet_the_goal(shared, name, goal):
    claims = claims_in(shared / "claims" / f"{name}.jsonl")
    certified = sum(verdict_of(claim) == CERTIFICATE[claim["truth"]] for claim in claims)
    assert certified >= goal * len(claims)
