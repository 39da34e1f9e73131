"""A plan as its planner needs it: in runs, in hours and minutes, and on the calendar."""

from bellman.planning.calendar import Calendar
from bellman.planning.run_sheet import RunSheet

__all__ = ["Calendar", "RunSheet"]
