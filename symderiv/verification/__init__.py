"""Running the provers on a document's claims: in worker processes, within limits, and with a cache."""
