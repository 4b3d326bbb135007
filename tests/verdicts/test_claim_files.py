"""The claims of tests/claims and of the shared samples: none gets a wrong verdict, and marked ones are certified."""

import json
from contextlib import suppress
from pathlib import Path

import pytest

from symderiv.derivation.questions import Holds
from symderiv.errors import InputError
from symderiv.readers.text import read_claim
from symderiv.verification.answers import answer

CERTIFICATE = {True: "proved", False: "refuted", "undefined": "undefined"}
# An undefined claim may be false as well, and a search can miss a failure; neither is a wrong statement.
WRONG = {True: {"refuted", "undefined", "contradicted"}, False: {"proved", "undefined"}, "undefined": {"proved"}}


def claims_in(path):
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]


def verdict_of(claim):
    relation, context = read_claim(claim["claim"], claim["symbols"], claim.get("given", []))
    verdict = answer(Holds(relation), context).verdict
    assert verdict not in WRONG[claim["truth"]], claim["id"]
    return verdict


@pytest.mark.parametrize(
    "claim",
    [
        pytest.param(claim, id=f"{path.stem}:{claim['id']}", marks=[pytest.mark.long] * path.stem.startswith("further"))
        for path in sorted((Path(__file__).parents[1] / "claims").glob("*.jsonl"))
        for claim in claims_in(path)
    ],
)
def test_claim(claim):
    verdict = verdict_of(claim)
    if claim["certified"]:
        assert verdict == CERTIFICATE[claim["truth"]]


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "goal"), [("statistics", 0.9), ("fungrim", 0.8), ("probability", 0.85), ("outside", 0.75)]
)
def test_shared_claims_meet_the_goal(shared, name, goal):
    claims = claims_in(shared / "claims" / f"{name}.jsonl")
    certified = 0
    for claim in claims:
        with suppress(InputError):  # a few need notation that we do not read
            certified += verdict_of(claim) == CERTIFICATE[claim["truth"]]
    assert certified >= goal * len(claims)
