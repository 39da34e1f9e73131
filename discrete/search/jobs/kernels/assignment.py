"""The assignment problem, by shortest augmenting paths (the Hungarian method)."""

from __future__ import annotations

from discrete.search.compiling import kernel
from discrete.search.jobs.kernels.arrays import Ints1, Ints2


@kernel
def assign(costs: Ints2, prices: Ints1, rows: Ints1, scratch: Ints2) -> int:
    """Give each column a row at the least total cost, and return the steps that it took.

    ``rows`` receives each column's row. ``prices`` holds any prices of the columns to start from,
    and receives the dual solution: each row's column is its cheapest, once prices are taken off.
    ``scratch`` is room for four more such vectors.
    """
    n, steps = len(costs), 0
    columns, distance, reached_from = scratch[0], scratch[1], scratch[2]
    queue = scratch[3]  # the columns; those before ``done`` have their final distance
    for j in range(n):
        rows[j] = -1
    for new in range(n):
        for j in range(n):
            distance[j], reached_from[j], queue[j] = costs[new, j] - prices[j], new, j
        done = 0
        while True:
            nearest = done
            for k in range(done, n):
                closer = distance[queue[nearest]] - distance[queue[k]]
                if closer > 0 or (closer == 0 and rows[queue[k]] < 0):
                    nearest = k
            column = queue[nearest]
            queue[nearest], queue[done] = queue[done], column
            done, row, steps = done + 1, rows[column], steps + n
            if row < 0:
                break
            offset = distance[column] - costs[row, column] + prices[column]
            for k in range(done, n):
                j = queue[k]
                if offset + costs[row, j] - prices[j] < distance[j]:
                    distance[j], reached_from[j] = offset + costs[row, j] - prices[j], row
        for k in range(done):
            prices[queue[k]] += distance[queue[k]] - distance[column]
        while row != new:
            row = rows[column] = reached_from[column]
            column, columns[row] = columns[row], column
    return steps
