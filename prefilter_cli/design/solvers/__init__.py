"""Solvers: one descent loop, and one file for each rule that shapes its steps."""
