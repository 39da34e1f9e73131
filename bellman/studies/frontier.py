"""The frontier: what each further changeover buys."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bellman.continuous import Fluid, Regime
from bellman.continuous.race import ROOM
from bellman.continuous.regimes import criterion, regime_json
from bellman.continuous.result import MOST_RUNS
from bellman.studies.findings import Findings
from discrete import InputError, Result, Shop
from discrete.budget import Budget, Progress
from discrete.quantities import Number, counted, json_number, pretty, ratio
from discrete.search import MOST_EXTRA_RUNS, check_supported
from discrete.tables import Displayed, Table

_DEFAULT_EXTRA_RUNS = 5
_FOR_PHI = 0.4  # the share of each row's time
_LONGEST_PLAN = 1000  # characters in a cell of the table


@dataclass(frozen=True)
class Point:
    """The best φ and the best plan for ``runs`` runs, and what each gained on the row before."""

    runs: int
    continuous: Fluid
    exact: Result
    continuous_gain: Number | None = None
    exact_gain: Number | None = None

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        gains = {"continuous_gain": self.continuous_gain, "exact_gain": self.exact_gain}
        return {
            "runs": self.runs,
            "continuous": self.continuous.to_dict(),
            "exact": self.exact.to_dict(),
            **{key: None if gain is None else json_number(gain) for key, gain in gains.items()},
        }


@dataclass(frozen=True)
class Frontier(Displayed):
    """One row for each number of runs; after Ctrl-C, the rows that were finished.

    A row holds the best of at most that many runs. With setups, its plan in whole pieces has
    exactly that many, so that the cost of too many shows.
    """

    shop: Shop
    rows: tuple[Point, ...]
    criterion: Regime | None
    interrupted: bool = False

    @property
    def regime(self) -> str | None:
        """``"attained"``, ``"geometric"`` or ``"harmonic"``. ``criterion`` says why.

        Both are ``None`` with buffers or no waiting, since the regimes assume unlimited room.
        """
        return self.criterion.name if self.criterion else None

    @property
    def bound(self) -> Number:
        """L: the largest load, with the setups that it cannot avoid."""
        return self.shop.bound

    @property
    def best(self) -> Point | None:
        """The first row with the least makespan in whole pieces."""
        return min(self.rows, key=lambda row: row.exact.makespan, default=None)

    def records(self) -> list[dict[str, Any]]:
        """Flat rows, ready for ``pandas.DataFrame`` or ``csv.DictWriter``."""
        found = []
        for row in self.rows:
            data = row.to_dict()
            record = {"runs": row.runs, "bound": json_number(self.bound)}
            for side in ("continuous", "exact"):
                record[side] = data[side]["makespan"]
                record[f"{side}_status"] = data[side]["status"]
                record[f"{side}_lower_bound"] = data[side]["lower_bound"]
                record[f"{side}_gain"] = data[f"{side}_gain"]
            texts = {"phi": row.continuous._phi_text(MOST_RUNS), "plan": str(row.exact.plan)}
            found.append({**record, "best": row is self.best, **texts})
        return found

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "format": 1,
            "bound": json_number(self.bound),
            **regime_json(self.criterion),
            "rows": [row.to_dict() for row in self.rows],
            "best_runs": self.best.runs if self.best else None,
            "interrupted": self.interrupted,
        }

    def _blocks(self) -> list[str | Table]:
        best, setups = self.best, self.shop.has_setups
        if best is None:
            return ["Interrupted before the first row was finished."]

        def cells(found: Fluid | Result, gain: Number | None) -> list[str]:
            return [pretty(found.makespan), "" if gain is None else pretty(gain), found.status]

        figures = [
            [f"{row.runs:,}", *cells(row.continuous, row.continuous_gain)]
            + [*cells(row.exact, row.exact_gain), "<- best" * (setups and row is best)]
            for row in self.rows
        ]
        plans = [
            [f"{row.runs:,}", text if len(text) <= _LONGEST_PLAN else "(long: in the JSON form)"]
            for row in self.rows
            for text in [str(row.exact.plan)]
        ]
        header = ["runs", "continuous", "gain", "status", "whole pieces", "gain", "status", ""]
        notes = ["Interrupted: these rows were finished."] * self.interrupted
        notes.append(
            f"The bound is {pretty(self.bound)}. Of these rows, the best in whole pieces takes "
            f"{pretty(best.exact.makespan)}, with {counted(best.exact.runs, 'run')}."
        )
        notes.append(
            "Each plan has exactly its row's runs, and each φ at most that many."
            if setups
            else "Each row has at most that many runs."
        )
        if not self.shop.has_routes:
            notes[-1] += " All machines keep one order."
        if any("bounded" in (row.exact.status, row.continuous.status) for row in self.rows):
            notes.append("A bounded row is the best found, not proved: more time may improve it.")
        if self.criterion:
            notes.append(f"Regime{', with free changeovers' * setups}: {self.criterion}")
        return [
            Table(header, figures, left=(3, 6, 7)),
            Table(["runs", "plan"], plans, left=(1,)),
            "\n".join(notes),
        ]


def frontier(
    shop: Shop,
    max_runs: int | None = None,
    *,
    time_limit: float | None = 20,
    progress: Progress | None = None,
    findings: Findings | None = None,
) -> Frontier:
    """The best makespans for each number of runs, from one a type up to ``max_runs``.

    The default is five more than the types; with setups, it is some way past the best number.
    Long ranges are thinned. The rows share ``time_limit``.

    >>> rows = frontier(Shop.from_times([[4, 5, 1], [4, 1, 5]]), 4).rows
    >>> [str(row.continuous.makespan - 8) for row in rows]
    ['1', '2/5', '1/4']
    """
    line = check_supported(shop)
    limit = line.run_limit(max_runs)
    if limit is not None and limit > MOST_RUNS:
        raise InputError(f"the frontier goes up to {MOST_RUNS:,} runs; {limit:,} were asked for")
    budget, findings = Budget(time_limit, progress), findings or Findings()
    regime, best = None if shop.features & ROOM else criterion(shop), None
    done, interrupted = [], False
    try:
        regime = findings.regime(shop, budget.share(1 / 10))
        if shop.has_setups:
            best = findings.plan(shop, limit or MOST_RUNS // 3, budget.share(1 / 6))
        counts = _run_counts(shop, len(line.counts), limit, best)
        for runs, part in zip(counts, budget.steps(len(counts)), strict=True):
            findings.both(shop, runs, runs, part, _FOR_PHI, exactly=shop.has_setups)
            budget.pass_on_ctrl_c()
            done.append(runs)
    except KeyboardInterrupt:
        interrupted = True
    rows: list[Point] = []
    for runs in done:  # each row takes in what the later ones have shown
        exact = findings.plan(shop, runs, budget, exactly=shop.has_setups)
        rows.append(_point(runs, findings.phi(shop, runs, budget), exact, rows[-1:]))
    return Frontier(shop, tuple(rows), regime, interrupted)


def _run_counts(shop: Shop, types: int, limit: int | None, best: Result | None) -> Sequence[int]:
    """Every number of runs while they are few; then whole cycles, a quarter more each time."""
    far = best is not None and best.runs > types + 2 * _DEFAULT_EXTRA_RUNS
    top = max(types + _DEFAULT_EXTRA_RUNS, best.runs * (3 if far else 1) + 3 if best else 0)
    top = top if limit is None else limit
    if best:
        top = min(top, shop.line.most_runs, MOST_RUNS)
    dense = types + (2 if far and limit is None else MOST_EXTRA_RUNS)
    counts = {*range(types, min(top, dense) + 1), *([best.runs] if best else [])}
    if limit is not None:
        counts.add(top)
    cycles = dense // max(1, types) + 1
    while types and cycles * types <= top:
        counts.add(cycles * types)
        cycles += 1 + cycles // (4 if top < 100 * types else 2)
    return sorted(counts)


def _point(runs: int, fluid: Fluid, exact: Result, before: Sequence[Point]) -> Point:
    if not before:
        return Point(runs, fluid, exact)
    earlier = before[-1]
    gains = earlier.continuous.makespan - fluid.makespan, earlier.exact.makespan - exact.makespan
    return Point(runs, fluid, exact, *map(ratio, gains))
