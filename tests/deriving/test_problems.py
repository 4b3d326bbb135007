"""Whole sets of problems, whose answers are model-labelled. Each line of each chain is checked again as text."""

import json
from pathlib import Path

import pytest

import symderiv

pytestmark = pytest.mark.long


def rates(path):
    problems = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    derived = presentable = 0
    for problem in problems:
        setting = problem["symbols"], problem["given"], 60
        result = symderiv.derive(problem["formula"], *setting)
        if result.verdict != "proved":
            assert result.verdict == "unknown", problem["id"]
            continue
        value = result.steps[-1]["right"]
        assert symderiv.check(f"{value} = {problem['answer']}", *setting).verdict in ("proved", "tested"), problem["id"]
        for step in result.steps:
            assert symderiv.check("{left} {sign} {right}".format(**step), *setting).verdict == "proved", step
        derived += 1
        presentable += len(result.steps) > 1 and len(value) <= 1.5 * len(problem["answer"])
    return derived / len(problems), presentable / len(problems)


def test_our_own():
    derived, presentable = rates(Path(__file__).with_name("problems.jsonl"))
    assert derived >= 0.9
    assert presentable >= 0.75


def test_the_shared_ones(shared):
    derived, presentable = rates(shared / "derive.jsonl")
    assert derived >= 0.9
    assert presentable >= 0.75
