"""Bellman's problem as optimal control: costates, relaxed controls, and costs of your own."""

from bellman.control.explanation import Costates
from bellman.control.principle import costates
from bellman.control.problem import NoSolutionError, relax
from bellman.control.relaxed import Relaxed
from bellman.control.rounded import Rounded
from bellman.control.terms import Constraint, Signal, Value, clock, made, phi, position

__all__ = [
    "Constraint",
    "Costates",
    "NoSolutionError",
    "Relaxed",
    "Rounded",
    "Signal",
    "Value",
    "clock",
    "costates",
    "made",
    "phi",
    "position",
    "relax",
]
