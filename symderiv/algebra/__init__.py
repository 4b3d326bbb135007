"""What can be said: terms, domains, variables, and their SymPy and text spellings."""
