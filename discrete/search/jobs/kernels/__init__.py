"""The compiled loops. Importing one loads Numba, and compiles it unless it is cached."""
