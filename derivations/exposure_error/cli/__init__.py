"""The `exposure-error` command."""

from exposure_error.cli.commands import app, main

__all__ = ["app", "main"]
