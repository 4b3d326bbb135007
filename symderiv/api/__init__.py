"""The front doors. A target is a `Derivation`, an installed paper's name, or a Python file's or manuscript's path."""
