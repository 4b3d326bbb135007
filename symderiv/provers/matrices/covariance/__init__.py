"""Means and covariances of random vectors and matrices, and the multivariate normal law."""
