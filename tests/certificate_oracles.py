"""Shops in a certificate's JSON form, followed container by container, with no code of ours."""

import copy
import random
from fractions import Fraction

from oracles import sequences


def json_shop(times, counts, **line):
    parts = [
        {"name": f"P{j + 1}", "count": count, "times": list(row)}
        for j, (row, count) in enumerate(zip(times, counts))
    ]
    return {"machines": [f"M{i + 1}" for i in range(len(times[0]))], "parts": parts, **line}


def random_line(seed, machines=None, features=None, most=2):
    """A small shop with some of the features, and often with zeros and ties."""
    rng = random.Random(seed)
    size, types, top = machines or rng.randint(1, 4), rng.randint(1, 3), rng.choice([3, 9, 40])
    if features is None:
        choices = ["batch", "setups", "changeovers", "buffers", "no_wait", "lag"]
        features = [feature for feature in choices if rng.random() < 0.3]

    def row(length):
        return [rng.randint(0, top) for _ in range(length)]

    shop = json_shop([row(size) for _ in range(types)], [0] * types)
    if "changeovers" in features:
        shop["changeovers"] = [[row(types) for _ in range(types)] for _ in range(size)]
    if "no_wait" in features:
        shop["no_wait"] = True
    elif "buffers" in features:
        shop["buffers"] = [rng.choice([0, 0, 1, 2, 7, None]) for _ in range(size - 1)]
    for part in shop["parts"]:
        batch = rng.randint(1, 4) if "batch" in features else 1
        part["count"] = rng.randint(0 if rng.random() < 0.2 else 1, most * batch)
        if "batch" in features:
            part["batch"] = "lot" if rng.random() < 0.1 else batch
        if "setups" in features:
            part["setups"] = row(size)
        if "lag" in features and size == 2 and not {"buffers", "no_wait"} & {*features}:
            part["lag"] = rng.randint(-2 * top, top)
    return shop


def batch_of(part):
    return max(1, part["count"]) if part.get("batch") == "lot" else part.get("batch", 1)


def containers(shop):
    return {j: -(-part["count"] // batch_of(part)) for j, part in enumerate(shop["parts"])}


def filled(shop, order):
    """(part index, pieces) for each container of an order of part indices."""
    left = [part["count"] for part in shop["parts"]]
    for j in order:
        pieces = min(left[j], batch_of(shop["parts"][j]))
        left[j] -= pieces
        yield j, pieces


def plan_of(shop, order):
    return [{"part": shop["parts"][j]["name"], "count": n} for j, n in filled(shop, order)]


def takes(shop, order):
    """The makespan, from the full tables of starts and departures."""
    size = len(shop["machines"])
    buffers = [*shop.get("buffers", [None] * (size - 1)), None]
    starts, departures, previous = [], [0] * size, None
    for n, (j, pieces) in enumerate(filled(shop, order)):
        part = shop["parts"][j]
        times = [pieces * (t if type(t) is int else Fraction(t)) for t in part["times"]]
        change = part.get("setups", [0] * size)
        if previous == j:
            change = [0] * size
        elif previous is not None and "changeovers" in shop:
            change = [table[previous][j] for table in shop["changeovers"]]
        ready = [time + extra for time, extra in zip(departures, change)]
        arrival = max(ready[i] - sum(times[:i]) for i in range(size)) if shop.get("no_wait") else 0
        starts.append([])
        for i, room in enumerate(buffers):
            starts[n].append(max(ready[i], arrival))
            departures[i] = starts[n][i] + times[i]
            if room == 0:
                departures[i] = max(departures[i], ready[i + 1])
            elif room is not None and n >= room:
                departures[i] = max(departures[i], starts[n - room][i + 1])
            arrival = departures[i] + part.get("lag", 0)
        previous = j
    return max(departures)


def optimum(shop):
    """The least makespan over all common orders."""
    return min(takes(shop, order) for order in sequences(containers(shop)))


def mutated(data, rng, junk=()):
    """A copy with one entry nudged, dropped, doubled, or replaced by another or by junk."""
    data = copy.deepcopy(data)
    places = []

    def visit(holder):
        for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
            places.append((holder, key))
            if isinstance(holder[key], dict | list):
                visit(holder[key])

    visit(data)
    holder, key = rng.choice(places)
    how = rng.random()
    if junk and how < 0.6:
        holder[key] = rng.choice(junk)
    elif type(holder[key]) is int and how < 0.9:
        holder[key] += rng.choice([-1, 1, -1, 1, -2, 2, 7, -holder[key]])
    elif how < 0.5:
        del holder[key]
    elif how < 0.7 and isinstance(holder, list):
        holder.insert(key, copy.deepcopy(holder[key]))
    else:
        other, other_key = rng.choice(places)
        holder[key] = copy.deepcopy(other[other_key])
    return data
