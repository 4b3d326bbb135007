"""Write a paper's equations once; verify, derive, generate and typeset from that source."""
