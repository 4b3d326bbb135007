"""The JAX target: recorded operations as a function that JAX can trace."""
