"""Claims run in worker processes, under budgets and through a cache."""
