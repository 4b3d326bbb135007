"""Exact and ball evaluation of terms as written."""
