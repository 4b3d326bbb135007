"""Terms as others write them: SymPy objects, and LaTeX."""
