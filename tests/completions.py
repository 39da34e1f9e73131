"""The mean completion time, container by container."""

from fractions import Fraction
from itertools import accumulate

from oracles import changeover, containers_of


def simulated_mean(shop, sequence):
    """Each piece is done when the last machine on its route has finished its container."""
    machines = range(len(shop.machines))
    free, starts, before, total = [0] * len(machines), [[] for _ in machines], None, 0
    for part, size in containers_of(shop, sequence):
        ready = [free[i] + changeover(shop, before, part, i) for i in machines]
        heads = accumulate((size * time for time in part.times), initial=0)
        arrival = max(time - head for time, head in zip(ready, heads)) if shop.no_wait else 0
        for i in [shop.machines.index(machine) for machine in part.route] or machines:
            starts[i].append(max(ready[i], arrival))
            done = free[i] = starts[i][-1] + size * part.times[i]
            places = shop.buffers[i] if i < len(shop.buffers) else None
            if places is not None and places <= len(starts[i + 1]):
                free[i] = max(done, starts[i + 1][-places] if places else ready[i + 1])
            arrival = free[i] + part.lag
        before, total = part, total + size * done
    return Fraction(total, len(sequence))
