"""A line that is run event by event, as a factory would. It shares no recurrence with the product.

A clock jumps from one moment to the next. At each, containers move wherever they can.
"""

import random
from collections import deque
from dataclasses import dataclass, field
from itertools import groupby

from discrete import Plan, Repeat, Run, Shop


@dataclass
class Container:
    part: int
    piece: int
    size: int
    setup: dict = field(default_factory=dict)
    start: dict = field(default_factory=dict)
    end: dict = field(default_factory=dict)
    leave: dict = field(default_factory=dict)


@dataclass
class Shift:
    containers: list
    makespan: int
    queues: dict
    spent: dict  # by machine, the time in each state


def batch_of(part):
    return part.count if part.batch == "lot" else part.batch


def packed(shop, sequence):
    """The containers for a list of part names."""
    made, containers = dict.fromkeys(shop.names, 0), []
    for name, run in groupby(sequence):
        j, left = shop.names.index(name), len(list(run))
        while left:
            size = min(left, batch_of(shop.parts[j]))
            containers.append(Container(j, made[name] + 1, size))
            made[name] += size
            left -= size
    return containers


def changeover(shop, i, containers, n):
    part = containers[n].part
    before = containers[n - 1].part if n else None
    if before == part:
        return 0
    if n and shop.changeovers:
        return shop.changeovers[i][before][part]
    return (shop.parts[part].setups or [0] * len(shop.machines))[i]


def releases_without_waiting(shop, containers):
    """Each container's first start: put off until it clashes with the one before on no machine."""
    releases, free = [], [0] * len(shop.machines)
    for n, container in enumerate(containers):
        work = [container.size * time for time in shop.times[container.part]]
        ready = [time + changeover(shop, i, containers, n) for i, time in enumerate(free)]
        release = 0
        while clashes := [d for i, r in enumerate(ready) if (d := r - release - sum(work[:i])) > 0]:
            release += clashes[0]
        releases.append(release)
        free = [release + sum(work[: i + 1]) for i in range(len(work))]
    return releases


def work_a_shift(shop, sequence):
    """Run a list of part names through a line without lags or routes."""
    containers, machines = packed(shop, sequence), range(len(shop.machines))
    room = [*(shop.buffers or [None] * (len(machines) - 1)), None]
    releases = releases_without_waiting(shop, containers) if shop.no_wait else [0] * len(containers)
    piles = [deque(containers), *(deque() for _ in machines)]
    state, until, turn = ["empty"] * len(machines), [0] * len(machines), [0] * len(machines)
    spent = {m: dict.fromkeys(["setup", "starved", "work", "blocked"], 0) for m in shop.machines}
    queues, clock = dict.fromkeys(shop.machines[1:], 0), 0

    def act(i):
        if turn[i] == len(containers) or until[i] > clock:
            return False
        container = containers[turn[i]]
        if state[i] == "empty":
            state[i], until[i] = "setup", clock + changeover(shop, i, containers, turn[i])
            container.setup[i] = (clock, until[i])
        elif state[i] == "setup":
            state[i], until[i] = "starved", clock if i else max(clock, releases[turn[i]])
        elif state[i] == "starved" and piles[i]:
            piles[i].popleft()
            state[i], until[i] = "work", clock + container.size * shop.times[container.part][i]
            container.start[i], container.end[i] = clock, until[i]
        elif state[i] == "work":
            state[i] = "blocked"
        elif state[i] == "blocked" and (
            room[i] is None or len(piles[i + 1]) < room[i] + (state[i + 1] == "starved")
        ):
            piles[i + 1].append(container)
            container.leave[i], state[i] = clock, "empty"
            turn[i] += 1
        else:
            return False
        return True

    while True:
        while any(map(act, machines)):
            pass
        for name, pile in zip(shop.machines[1:], piles[1:]):
            queues[name] = max(queues[name], sum(container.size for container in pile))
        if len(piles[-1]) == len(containers):
            return Shift(containers, clock, queues, spent)
        following = min(time for time in until if time > clock)
        for name, doing in zip(shop.machines, state):
            spent[name]["starved" if doing == "empty" else doing] += following - clock
        clock = following


def nested_steps(rng, types, depth, longest):
    return [
        (nested_steps(rng, types, depth - 1, longest), rng.choice([2, 3, longest]))
        if depth and rng.random() < 0.5
        else (rng.randrange(types), rng.choice([1, 1, 2, 3, longest]))
        for _ in range(rng.randint(1, 3))
    ]


def real_line(seed, features, depth=2, longest=7):
    """A random shop with the named features, and a nested plan for it."""
    rng = random.Random(seed)
    types, machines = rng.randint(2, 3), rng.randint(1, 4)
    batches = [rng.randint(1, 5) if "containers" in features else 1 for _ in range(types)]

    def in_pieces(steps):
        return [
            Repeat(in_pieces(item), n)
            if isinstance(item, list)
            else Run(f"P{item}", n * batches[item])
            for item, n in steps
        ]

    steps = in_pieces(nested_steps(rng, types, depth, longest))
    steps += [Run(f"P{j}", rng.randrange(batches[j])) for j in rng.sample(range(types), types)]
    plan, most = Plan(steps), rng.choice([3, 9, 60])

    def table(rows, columns):
        return [[rng.randint(0, most) for _ in range(columns)] for _ in range(rows)]

    extras = {
        "containers": {"batches": batches},
        "setups": {"setups": table(types, machines)},
        "matrix": {"changeovers": [table(types, types) for _ in range(machines)]},
        "buffers": {"buffers": [rng.choice([0, 1, 2, 5, 20, None]) for _ in range(machines - 1)]},
        "no_wait": {"no_wait": True},
    }
    names = [f"P{j}" for j in range(types)]
    chosen = {key: value for name in features for key, value in extras[name].items()}
    counts = [plan.counts.get(name, 0) for name in names]
    return Shop.from_times(table(types, machines), counts, names=names, **chosen), plan
