"""Covariances within matched sets. A row weighs its set's weight over the set's size."""

import numpy as np

from exposure_error.planning.designs.rows import Codes, Rows
from exposure_error.simulation.fitter import Floats

COLLINEAR = 1e-10  # a share of a variance below which what is left of it is rounding


def centred(terms: Floats, stratum: Codes) -> Floats:
    """Each (term, row) less its set's mean; exactly 0 in a set where the term is constant."""
    sizes = np.bincount(stratum)
    member = np.empty(len(sizes), dtype=np.intp)
    member[stratum] = np.arange(len(stratum))
    deviations = terms - terms[:, member[stratum]]
    for term in deviations:
        term -= (np.bincount(stratum, term) / sizes)[stratum]
    return deviations


def set_variances(term: Floats, stratum: Codes) -> Floats:
    """The variance in each set, with divisor m."""
    return np.asarray(np.bincount(stratum, centred(term[None], stratum)[0] ** 2) / np.bincount(stratum), dtype=float)


def within_covariance(rows: Rows, terms: Floats) -> Floats:
    """The mean within-set covariance matrix of `terms`, then the covariates, then each factor level."""
    share = rows.weights / rows.weights.sum()
    row_share = (share / rows.sizes)[rows.stratum]
    deviations = centred(np.vstack([terms, rows.covariates]), rows.stratum)
    weighted = deviations * row_share
    numeric: Floats = weighted @ deviations.T
    if not rows.factors:
        return numeric
    from scipy import sparse

    # Indicators stay sparse: a million rows of many levels would not fit in memory otherwise.
    def indicators(codes: Codes) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes)))

    levels = sparse.hstack([indicators(codes) for codes in rows.factors], format="csr")
    means = sparse.diags_array(1 / rows.sizes) @ (indicators(rows.stratum).T @ levels)
    raw = (levels.T @ sparse.diags_array(row_share) @ levels).toarray()
    among = raw - (means.T @ sparse.diags_array(share) @ means).toarray()
    varies = np.diag(among) > COLLINEAR * np.diag(raw)
    cross = (weighted @ levels)[:, varies]
    return np.block([[numeric, cross], [cross.T, among[np.ix_(varies, varies)]]])


def partial(covariance: Floats, leading: int) -> Floats:
    """The covariance of the leading terms, given the others. Redundant others do no harm."""
    sd = np.sqrt(np.diag(covariance))
    others = leading + np.flatnonzero(sd[leading:] > 0)
    if not len(others):
        return covariance[:leading, :leading]
    values, vectors = np.linalg.eigh(covariance[np.ix_(others, others)] / np.outer(sd[others], sd[others]))
    kept = values > 1e-13 * values[-1]
    explained = (covariance[:leading, others] / sd[others]) @ vectors[:, kept] / np.sqrt(values[kept])
    return np.asarray(covariance[:leading, :leading] - explained @ explained.T)


def residual_variance(covariance: Floats, term: int) -> float:
    """The variance of one term, given all the others."""
    order = [term, *(other for other in range(len(covariance)) if other != term)]
    return float(partial(covariance[np.ix_(order, order)], 1)[0, 0])


def independent_terms(rows: Rows, terms: Floats) -> list[int]:
    """The terms that add something, within sets, to those before them: a model that can be fitted."""
    deviations = centred(terms, rows.stratum)
    gram = deviations @ deviations.T
    kept: list[int] = []
    for term in range(len(terms)):
        order = [term, *kept]
        if partial(gram[np.ix_(order, order)], 1)[0, 0] > COLLINEAR * gram[term, term]:
            kept.append(term)
    return kept
