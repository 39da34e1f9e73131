"""Simulated annealing over the order and the lengths of runs, for large lots that may be split."""
