"""Studies whose exposures are resampled from a pilot data set, with simulated outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exposure_error.simulation.fitter import Fits, Flags, Floats, Status, fit_sets, set_layout


@dataclass(frozen=True, kw_only=True, eq=False)
class ResampledSets:
    """`cases` sets drawn from the pilot's in proportion to `weights`, each given a new case.

    `x` is (term, row), `stratum` numbers each row's set from 0, and `effects` holds the log odds
    ratio of each term.
    """

    x: Floats
    stratum: NDArray[np.intp]
    weights: Floats
    effects: Floats
    cases: int

    @property
    def cells(self) -> int:
        """Numbers in one replicate's design matrix."""
        return self.x.size * min(self.cases, len(self.weights)) // len(self.weights)

    @cached_property
    def _sets(self) -> tuple[Floats, Flags, Floats]:
        """The design, its padding, and each member's chance of being its set's case."""
        rows, present = set_layout(self.stratum)
        x = self.x.take(rows, axis=1)
        log_risk = np.einsum("p,pms->ms", self.effects, x)
        risk = np.exp(log_risk - log_risk.max(axis=0)) * present
        return x, present, risk / risk.sum(axis=0)

    def fit(self, rngs: Sequence[np.random.Generator]) -> Fits:
        """Draw and fit one replicate from each generator."""
        x, present, chance = self._sets
        share = self.weights / self.weights.sum()
        if self.cases >= len(share):
            # Repeats of a set are fitted as counts, so a large study costs no more than the pilot.
            cell = (chance * share)[present]
            cases = np.zeros((len(rngs), *present.shape))
            cases[:, present] = [rng.multinomial(self.cases, cell) for rng in rngs]
            return fit_sets(np.broadcast_to(x, (len(rngs), *x.shape)), cases=cases, present=present)
        chosen = [rng.choice(len(share), self.cases, p=share) for rng in rngs]
        drawn = [rng.multinomial(1, chance[:, s].T).T for rng, s in zip(rngs, chosen, strict=True)]
        return fit_sets(
            np.stack([x[:, :, sets] for sets in chosen]),
            cases=np.array(drawn, dtype=float),
            present=np.stack([present[:, sets] for sets in chosen]),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class UnmatchedStudy:
    """`subjects` rows drawn from `x`, shaped (term, row), with a binary or continuous outcome.

    With an `incidence` the outcome is binary and the fit is logistic. Otherwise it is normal, with
    `residual_variance`, and the fit is by least squares. The intercept is the last coefficient.
    """

    x: Floats
    effects: Floats
    subjects: int
    incidence: float | None = None
    residual_variance: float = 1.0

    @property
    def cells(self) -> int:
        """Numbers in one replicate's design matrix."""
        return 2 * self.subjects * (len(self.x) + 1)

    @cached_property
    def _mean(self) -> Floats:
        """Each row's expected outcome."""
        from scipy.optimize import brentq
        from scipy.special import expit

        predictor: Floats = np.einsum("p,pn->n", self.effects, self.x)
        if self.incidence is None:
            return predictor
        reach = np.abs(predictor).max() + 50
        intercept = brentq(lambda a: expit(a + predictor).mean() - self.incidence, -reach, reach)
        return np.asarray(expit(intercept + predictor))

    def fit(self, rngs: Sequence[np.random.Generator]) -> Fits:
        """Draw and fit one replicate from each generator."""
        rows = np.stack([rng.integers(self.x.shape[1], size=self.subjects) for rng in rngs])
        x = np.stack([*self.x.take(rows, axis=1), np.ones(rows.shape)], axis=1)
        if self.incidence is None:
            noise = np.stack([rng.standard_normal(self.subjects) for rng in rngs])
            return _least_squares(x, self._mean[rows] + self.residual_variance**0.5 * noise)
        event = np.stack([rng.random(self.subjects) for rng in rngs]) < self._mean[rows]
        # A logistic term is that of a pair: the subject's row against a row of zeros.
        return fit_sets(np.stack([x * event[:, None], x * ~event[:, None]], axis=2))


def _least_squares(x: Floats, y: Floats) -> Fits:
    terms, subjects = x.shape[1:]
    gram = np.einsum("rpn,rqn->rpq", x, x)
    regular = (np.linalg.matrix_rank(gram) == terms) & (subjects > terms)
    inverse = np.where(regular[:, None, None], np.linalg.pinv(gram), np.nan)
    estimate = np.einsum("rpq,rq->rp", inverse, np.einsum("rqn,rn->rq", x, y))
    residual = y - np.einsum("rp,rpn->rn", estimate, x)
    variance = (residual**2).sum(axis=1) / max(subjects - terms, 1)
    status = np.where(regular, Status.CONVERGED, Status.SINGULAR).astype(np.int8)
    return Fits(estimate, inverse * variance[:, None, None], status)
