"""The C target: vectorised loops, compiled on first use by the system's compiler and then cached."""
