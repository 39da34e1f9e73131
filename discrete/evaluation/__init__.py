"""What a plan costs: its makespan, idle times and timetable.

``bellman`` builds on the names imported here, and on no module inside.
"""

from discrete.evaluation.evaluate import timed
from discrete.evaluation.flows import bursts
from discrete.evaluation.timetable import Stretch, outline
