"""The NumPy target: a readable function for each kernel, which the runtime checks, blocks and threads."""
