"""From files to the passages of a manuscript: its displays, inline formulas, headings and `symderiv:` comments."""
