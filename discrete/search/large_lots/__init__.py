"""Large lots on any number of machines, without setups. Start with ``ends``."""
