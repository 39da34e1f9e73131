"""Lines with no waiting, as a travelling-salesman problem. Start with ``tours``."""
