"""General solvers, with models of the pieces and with a model of the runs.

Each function returns the best makespan found (or ``None``) and whether it closed its model.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from discrete import Shop

Answer = tuple[int | None, bool]


def highs(shop: Shop, limit: float) -> Answer:
    """A binary for each position and type, and a finishing time for each position and machine."""
    import numpy as np
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    n, k, m = shop.pieces, len(shop.parts), len(shop.machines)
    positions = sparse.eye(n)
    work = sparse.kron(positions, np.array(shop.times, dtype=float).T)
    after_piece = sparse.kron(positions - sparse.eye(n, k=-1), sparse.eye(m))
    after_machine = sparse.kron(positions, sparse.eye(m) - sparse.eye(m, k=-1))
    choices = sparse.vstack(
        [sparse.kron(positions, np.ones((1, k))), sparse.kron(np.ones((1, n)), sparse.eye(k))]
    )
    totals = [1] * n + list(shop.counts)
    timing = sparse.bmat([[-work, after_piece], [-work, after_machine]])
    counting = sparse.hstack([choices, sparse.csr_matrix((n + k, n * m))])
    makespan = np.zeros(n * (k + m))
    makespan[-1] = 1
    whole = np.r_[np.ones(n * k), makespan[n * k :]]  # a whole makespan lets it round its bound up
    result = milp(
        makespan,
        integrality=whole,
        bounds=Bounds(0, np.r_[np.ones(n * k), np.full(n * m, np.inf)]),
        constraints=[LinearConstraint(timing, 0), LinearConstraint(counting, totals, totals)],
        options={"time_limit": limit, "mip_rel_gap": 0},
    )
    return None if result.x is None else round(result.fun), result.status == 0


def pyjobshop(shop: Shop, limit: float) -> Answer:
    """CP-SAT on all cores. The pieces of a type are put in order, which removes their symmetry."""
    from pyjobshop import Model, SolveStatus

    model = Model()
    machines = [model.add_machine() for _ in shop.machines]
    for part in shop.parts:
        earlier = []
        for _ in range(part.count):
            job = model.add_job()
            tasks = [model.add_task(job) for _ in machines]
            for task, machine, time in zip(tasks, machines, part.times):
                model.add_mode(task, machine, int(time))
            for first, second in (*pairwise(tasks), *zip(earlier, tasks)):
                model.add_end_before_start(first, second)
            earlier = tasks
    result = model.solve(time_limit=limit, display=False)
    found = result.status in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE)
    return round(result.objective) if found else None, result.status == SolveStatus.OPTIMAL


def _runs_model(shop: Shop, variable: Callable[[int, bool], Any], add: Callable[[Any], Any]) -> Any:
    """A type and a length for each of 2k + 2 runs, which costs the same at any count.

    Returns the makespan. A solver that closes this model has proved it only for so many runs.
    """
    horizon, parts = int(sum(shop.loads)), shop.parts
    free, lengths = [0] * len(shop.machines), []
    for _ in range(2 * len(parts) + 2):
        chosen = [variable(1, True) for _ in parts]
        lengths.append([variable(part.count, True) for part in parts])
        add(sum(chosen) <= 1)
        for part, is_chosen, length in zip(parts, chosen, lengths[-1]):
            add(length <= part.count * is_chosen)
            add(length >= is_chosen)
        first = last = 0  # when the run's first and last pieces leave the machine before
        for i, column in enumerate(zip(*shop.times)):
            piece = sum(time * is_chosen for time, is_chosen in zip(column, chosen))
            work = sum(time * length for time, length in zip(column, lengths[-1]))
            start, end = variable(horizon, False), variable(horizon, False)
            for constraint in (
                start >= free[i],
                start >= first,
                end >= start + work,
                end >= last + piece,
            ):
                add(constraint)
            first, last, free[i] = start + piece, end, end
    for part, own in zip(parts, zip(*lengths)):
        add(sum(own) == part.count)
    for end, load in zip(free, shop.loads):  # implied, but it gives the solver its first bound
        add(end >= int(load))
    return free[-1]


def cpsat_runs(shop: Shop, limit: float) -> Answer:
    """The model of runs, by CP-SAT on all cores."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    makespan = _runs_model(shop, lambda most, _: model.new_int_var(0, most, ""), model.add)
    model.minimize(makespan)
    solver.parameters.max_time_in_seconds = limit
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.value(makespan) if found else None, status == cp_model.OPTIMAL


def highs_runs(shop: Shop, limit: float) -> Answer:
    """The model of runs, by the HiGHS that comes with OR-Tools."""
    from datetime import timedelta

    from ortools.math_opt.python import mathopt

    model = mathopt.Model()

    def variable(most: int, whole: bool) -> Any:
        return model.add_variable(lb=0, ub=most, is_integer=whole)

    model.minimize(_runs_model(shop, variable, model.add_linear_constraint))
    limits = mathopt.SolveParameters(
        time_limit=timedelta(seconds=limit), relative_gap_tolerance=0, absolute_gap_tolerance=0.99
    )
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=limits)
    value = round(result.objective_value()) if result.has_primal_feasible_solution() else None
    return value, result.termination.reason == mathopt.TerminationReason.OPTIMAL
