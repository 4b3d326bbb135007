"""Results shown in the terminal, as JSON, in LaTeX and in HTML."""
