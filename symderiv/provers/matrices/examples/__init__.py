"""Small matrices and small laws that meet the givens, and at which a claim fails."""
