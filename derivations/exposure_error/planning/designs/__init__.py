"""From a user's numbers or rows to the variance and R^2 that the paper's equations take."""
