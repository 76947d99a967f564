"""Keeps the results of the solvers between runs, each under a digest of all that it depends on."""
