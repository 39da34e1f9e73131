"""The mean completion time as an objective: its value for a plan, and its optimum for small shops.

``bellman`` builds on the names imported here, and on no module inside.
"""

from discrete.evaluation.completion import finishing_times, mean_completion
from discrete.mean_completion.optimum import MeanCompletion, optimize_mean_completion

__all__ = ["MeanCompletion", "finishing_times", "mean_completion", "optimize_mean_completion"]
