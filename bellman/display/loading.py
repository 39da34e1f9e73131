"""Imports Matplotlib, even where ``MPLBACKEND`` names a backend that is not installed.

Jupyter sets that variable for every command that it starts, and Matplotlib then fails as it loads.
Saving a picture needs no backend. A name that Matplotlib accepts still takes effect.
"""

import contextlib
import os
import sys

if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)):
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
