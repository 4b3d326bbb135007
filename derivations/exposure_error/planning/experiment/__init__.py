"""Web Appendix 10: the paper's approximations beside an independent simulation."""
