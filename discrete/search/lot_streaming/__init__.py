"""Plans of a limited number of runs: the order of the runs, and their lengths."""
