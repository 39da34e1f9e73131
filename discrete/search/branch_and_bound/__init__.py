"""Any number of machines, with or without setups and a run limit, in one common order."""
