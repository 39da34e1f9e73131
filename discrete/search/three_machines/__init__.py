"""Three machines without setups, at any lot size. Start with ``walk``."""
