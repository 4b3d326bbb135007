"""A layout of what rests on what: one box for each family of claims, in columns from premises to results."""

from collections.abc import Set
from dataclasses import dataclass

from symderiv.derivation.claim import Claim
from symderiv.derivation.result import Results

BOX_WIDTH, BOX_HEIGHT = 150, 20
_COLUMN, _ROW = 190, 26


@dataclass(frozen=True)
class Node:
    id: str
    verdict: str
    x: int
    y: int
    uses: tuple[str, ...]


def layout(results: Results, shown: Set[str]) -> dict[str, Node]:
    """Claims that neither use nor are used by another are left out."""
    uses = {id: [one for one in used if one in shown] for id, used in _family_uses(results).items() if id in shown}
    columns: dict[str, int] = {}
    for id in uses:
        _column(id, uses, columns)
    linked = {id for id in uses if uses[id]}.union(*uses.values())
    nodes: dict[str, Node] = {}
    for column in sorted(set(columns.values())):
        members = [id for id in uses if id in linked and columns[id] == column]
        members.sort(key=lambda id: _mean_height(uses[id], nodes))
        for row, id in enumerate(members):
            earlier = tuple(used for used in uses[id] if columns[used] < column)
            nodes[id] = Node(id, results[id]._standing, 4 + column * _COLUMN, 4 + row * _ROW, earlier)
    return nodes


def _family_uses(results: Results) -> dict[str, list[str]]:
    """What the head of each family rests on, through its own children or directly."""
    claims = results._document.by_id

    def head(claim: Claim) -> str:
        return head(claims[claim.parent]) if claim.parent else claim.id

    def outside(claim: Claim) -> list[str]:
        used = [claims[id] for id in claim.uses if id in claims]
        return [id for one in used for id in (outside(one) if head(one) == head(claim) else [head(one)])]

    heads = [result._claim for result in results if not result._claim.parent]
    return {claim.id: [id for id in dict.fromkeys(outside(claim)) if id in results] for claim in heads}


def _column(id: str, uses: dict[str, list[str]], columns: dict[str, int]) -> int:
    if id not in columns:
        columns[id] = 0  # two families may use each other's children
        columns[id] = 1 + max((_column(used, uses, columns) for used in uses[id]), default=-1)
    return columns[id]


def _mean_height(ids: list[str], nodes: dict[str, Node]) -> float:
    heights = [nodes[id].y for id in ids if id in nodes]
    return sum(heights) / len(heights) if heights else 0
