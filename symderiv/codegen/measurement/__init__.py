"""How many digits a kernel keeps on this machine, against mpmath."""
