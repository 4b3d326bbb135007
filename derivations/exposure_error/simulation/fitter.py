"""Conditional logistic regression by Newton's method, for many replicates at once.

Arrays are laid out as (replicate, term, member, set), so every pass runs along the long axis.
Sums go through `einsum`, not BLAS, whose rounding depends on how many threads it has.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symderiv.errors import InputError

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# A step is measured by how far it moves the linear predictor, so the units of a term do not matter.
STEP_TOLERANCE = 1e-9
COLLINEAR = 1e-12
VARIANCE_GROWTH = 1e4
EXP_LIMIT = 500.0
BLOCK_CELLS, MIN_BLOCK_SETS = 14_000, 2500  # a block's temporaries stay in the cache


class Status(IntEnum):
    """How a fit ended. Only a converged fit has estimates; the others hold NaN."""

    CONVERGED = 0
    SEPARATED = 1
    SINGULAR = 2
    NOT_CONVERGED = 3


@dataclass(frozen=True, eq=False)
class Fits:
    """Estimates (replicate, term), their covariance matrices, and each replicate's `Status`."""

    estimate: Floats
    covariance: Floats
    status: NDArray[np.int8]

    @property
    def standard_error(self) -> Floats:
        """Model-based standard errors, (replicate, term)."""
        return np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2))


@dataclass(frozen=True, eq=False)
class _Block:
    """Some of the sets, as each member's difference from the first, which then needs no storage."""

    differences: Floats
    present: Flags | None
    cases_in_set: Floats | None
    case_total: Floats

    @classmethod
    def of(cls, x: Floats, cases: Floats | None, present: Flags | None, sets: slice) -> "_Block":
        """The `sets` of the arguments of `fit_sets`."""
        d = x[:, :, 1:, sets] - x[:, :, :1, sets]
        if present is not None:
            present = present[:, 1:, sets]
            d *= present[:, None]
        if cases is None:
            return cls(d, present, None, np.zeros(d.shape[:2]))
        return cls(d, present, cases[..., sets].sum(axis=1), np.einsum("rms,rpms->rp", cases[:, 1:, sets], d))

    def at(self, beta: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood, score and information of each replicate."""
        d = self.differences
        risk = np.einsum("rp,rpms->rms", beta, d)
        shift = np.maximum(risk.max(axis=1), 0) if risk.max() > EXP_LIMIT else None
        if shift is not None:
            risk -= shift[:, None]
        np.exp(risk, out=risk)
        if self.present is not None:
            risk *= self.present
        total = _over_members(risk) + (1 if shift is None else np.exp(-shift))
        risk /= total[:, None]
        log_total = np.log(total) if shift is None else np.log(total) + shift
        weighted = d * risk[:, None]
        mean = counted_mean = _over_members(weighted)
        if self.cases_in_set is not None:
            log_total *= self.cases_in_set
            weighted = weighted * self.cases_in_set[:, None, None]
            counted_mean = mean * self.cases_in_set[:, None]
        information = np.empty((*beta.shape, beta.shape[1]))
        for j in range(beta.shape[1]):
            row = np.einsum("rms,rpms->rp", weighted[:, j], d[:, j:])
            row -= np.einsum("rs,rps->rp", counted_mean[:, j], mean[:, j:])
            information[:, j, j:] = information[:, j:, j] = row
        value = (self.case_total * beta).sum(axis=1) - log_total.sum(axis=1)
        return value, self.case_total - counted_mean.sum(axis=2), information


def _over_members(values: Floats) -> Floats:
    """The sum over members. In pairs there is one, and nothing to add or copy."""
    return values[..., 0, :] if values.shape[-2] == 1 else values.sum(axis=-2)


def _likelihood(blocks: list[_Block], beta: Floats) -> tuple[Floats, Floats, Floats]:
    value, score, information = (reduce(np.add, part) for part in zip(*(b.at(beta) for b in blocks), strict=True))
    return value, score, information


def fit_sets(x: Floats, *, cases: Floats | None = None, present: Flags | None = None, max_steps: int = 50) -> Fits:
    """Fit every replicate of `x`, shaped (replicate, term, member, set).

    The first member of a set is its case. Or `cases`, shaped (replicate, member, set), counts how
    many one-case sets have these members and that case, as the days of a case-crossover stratum
    do. `present` is False where a small set is padded; first members are always present.
    """
    if present is not None:
        present = np.broadcast_to(present, x[:, 0].shape)
    width = max(BLOCK_CELLS // (x.shape[1] * (x.shape[2] - 1)), MIN_BLOCK_SETS)
    blocks = [_Block.of(x, cases, present, slice(start, start + width)) for start in range(0, x.shape[3], width)]
    n = np.full(len(x), x.shape[3]) if cases is None else np.maximum(cases.sum(axis=(1, 2)), 1)
    beta, covariance, status, doubtful = _newton(blocks, n, max_steps)
    for r in np.flatnonzero(doubtful).tolist():
        if _separated(x[r], None if cases is None else cases[r], None if present is None else present[r]):
            status[r] = Status.SEPARATED
    beta[status != Status.CONVERGED] = covariance[status != Status.CONVERGED] = np.nan
    return Fits(beta, covariance, status)


def _newton(blocks: list[_Block], n: Floats, max_steps: int) -> tuple[Floats, Floats, NDArray[np.int8], Flags]:
    """Estimates, covariances, statuses, and the replicates that may be separated."""
    beta = np.zeros(blocks[0].case_total.shape)
    value, score, information = _likelihood(blocks, beta)
    spread = np.sqrt(np.maximum(np.diagonal(information, axis1=1, axis2=2), 0) / n[:, None])
    covariance, active = _invert(information)
    null_variance = np.diagonal(covariance, axis1=1, axis2=2).copy()
    status = np.where(active, Status.NOT_CONVERGED, Status.SINGULAR).astype(np.int8)
    step = np.einsum("rpq,rq->rp", covariance, score)
    accepted = active.copy()
    for _ in range(max_steps):
        done = active & accepted & (np.abs(step * spread).max(axis=1) < STEP_TOLERANCE)
        beta[done] += step[done]
        status[done] = Status.CONVERGED
        active &= ~done
        if not active.any():
            break
        step[~active] = 0
        new_value, score, information = _likelihood(blocks, beta + step)
        inverse, regular = _invert(information)
        accepted = active & regular & (new_value >= value - 1e-10 * (1 + np.abs(value)))
        beta[accepted] += step[accepted]
        value[accepted], covariance[accepted] = new_value[accepted], inverse[accepted]
        step = np.where(accepted[:, None], np.einsum("rpq,rq->rp", inverse, score), step / 2)
    # Under separation the information vanishes, and the score can round to zero with it.
    variance = np.diagonal(covariance, axis1=1, axis2=2)
    faded = (variance > VARIANCE_GROWTH * null_variance).any(axis=1)
    return beta, covariance, status, (status == Status.NOT_CONVERGED) | faded


def _invert(information: Floats) -> tuple[Floats, Flags]:
    """Each inverse, zero where there is none, and which matrices had one."""
    diagonal = np.diagonal(information, axis1=1, axis2=2)
    regular = np.asarray((diagonal > 1e-290).all(axis=1) & np.isfinite(information).all(axis=(1, 2)))
    if information.shape[1] == 1:
        return np.divide(1, information, out=np.zeros_like(information), where=regular[:, None, None]), regular
    scale = np.sqrt(np.where(regular[:, None], diagonal, 1))
    outer = scale[:, :, None] * scale[:, None, :]
    identity = np.eye(information.shape[1])
    correlation = np.where(regular[:, None, None], information / outer, identity)
    regular &= np.linalg.eigvalsh(correlation)[:, 0] > COLLINEAR
    correlation[~regular] = identity
    return np.linalg.inv(correlation) / outer * regular[:, None, None], regular


def _separated(x: Floats, cases: Floats | None, present: Flags | None) -> bool:
    """Whether some direction ranks no control above its case, and one below: no finite maximum."""
    from scipy.optimize import linprog

    sets = np.arange(x.shape[2])
    member, sets = (np.zeros_like(sets), sets) if cases is None else np.nonzero(cases)
    gaps = x[:, member, sets][:, None] - x[:, :, sets]
    gaps = (gaps.reshape(len(x), -1) if present is None else gaps[:, present[:, sets]]).T
    gaps = gaps / np.abs(gaps).max(axis=0)
    gaps = gaps[gaps.any(axis=1)]
    gaps /= np.abs(gaps).max(axis=1, keepdims=True)
    best = linprog(-gaps.sum(axis=0), A_ub=-gaps, b_ub=np.zeros(len(gaps)), bounds=(-1, 1))
    return bool(best.success and -best.fun > 1e-6)


def set_layout(stratum: ArrayLike) -> tuple[NDArray[np.intp], Flags]:
    """Row numbers shaped (member, set), in their given order, and which of them are not padding."""
    labels = np.asarray(stratum)
    order = np.argsort(labels, kind="stable")
    ordered = labels[order]
    starts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]])
    sizes = np.diff(starts, append=len(labels))
    member = np.arange(max(sizes.max(), 2))[:, None]
    present = member < sizes
    return order[starts + member * present], present


def _regular_size(is_case: Flags, stratum: NDArray[Any]) -> int:
    """The size of every set, if they are equal, sorted and led by their cases; else 0. Those need no sorting."""
    size = len(is_case) // max(int(np.count_nonzero(is_case)), 1)
    if not size or size * np.count_nonzero(is_case) != len(is_case) or not is_case[::size].all():
        return 0
    first = stratum[::size]
    same = all((stratum[member::size] == first).all() for member in range(1, size))
    return size if same and (first[1:] > first[:-1]).all() else 0


def conditional_logistic(x: ArrayLike, *, case: ArrayLike, stratum: ArrayLike) -> Fits:
    """Fit one data set: `x` is (row, term), and `case` marks the one case of each `stratum`."""
    is_case = np.asarray(case, dtype=bool)
    columns = np.asarray(x, dtype=float).reshape(len(is_case), -1).T
    if not np.isfinite(columns).all():
        raise InputError("x holds a missing or infinite value. Drop those rows before fitting.")
    if (size := _regular_size(is_case, np.asarray(stratum))) > 1:
        return fit_sets(np.ascontiguousarray(columns.reshape(len(columns), -1, size).swapaxes(1, 2))[None])
    rows, present = set_layout(stratum)
    cases = is_case[rows] & present
    if (cases.sum(axis=0) != 1).any():
        raise InputError("Every matched set must hold exactly one case.")
    member, sets = cases.argmax(axis=0), np.arange(rows.shape[1])
    rows[member, sets], rows[0] = rows[0].copy(), rows[member, sets]
    return fit_sets(columns.take(rows, axis=1)[None], present=None if present.all() else present)
