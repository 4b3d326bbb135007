"""The answer to a plan, as plain data."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

from exposure_error.planning.designs.rows import Usage


@dataclass(frozen=True, kw_only=True)
class Solution:
    """`theta` is the true effect, and `theta_observed` the measured exposure's coefficient."""

    n: int
    n_exact: float
    power: float
    theta: float
    theta_observed: float
    standard_error: float
    sigma2: float


@dataclass(frozen=True, kw_only=True)
class PowerCheck:
    """The planned study, simulated. `method` says what was drawn, and so what was checked."""

    method: str
    runs: int
    seed: int
    power: float
    power_mc_error: float
    mean_estimate: float
    mean_estimate_mc_error: float
    sd_estimate: float
    sd_estimate_mc_error: float
    failures: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class Plan(Solution):
    """A study's size, power and effect, with what they rest on.

    `bias` names the approximation that the answer uses. `alternatives` holds the solution under each
    one that applies, or the reason why it gives none.
    """

    r2: float
    solved_for: str
    model: str
    term: str
    alpha: float
    sides: int
    odds_ratio: float | None
    per: float
    error: str
    bias: str
    alternatives: dict[str, Solution | str]
    equations: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    data: tuple[Usage, ...]
    simulation: PowerCheck | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that `plan --json` prints."""
        return {"format": 1, **plain(dataclasses.asdict(self))}

    def __repr__(self) -> str:
        numbers = ", ".join(f"{name}={getattr(self, name):.6g}" for name in ("power", "theta", "sigma2", "r2"))
        return f"Plan(n={self.n}, {numbers}, error={self.error!r}, warnings={self.warnings!r})"


def plain(value: Any) -> Any:
    """Data that strict JSON can hold: lists for tuples, and None for NaN."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
