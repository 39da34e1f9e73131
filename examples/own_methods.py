"""Hand the search a bound and a heuristic of your own: python examples/own_methods.py"""

import discrete


def by_slope(shop: discrete.Shop) -> discrete.Plan:
    """Palmer's order: first the lots whose times rise most along the line."""

    def slope(part: discrete.Part) -> object:
        return -sum((2 * i + 1 - len(part.times)) * time for i, time in enumerate(part.times))

    parts = sorted(shop.parts, key=slope)
    return discrete.Plan([discrete.Run(part.name, part.count) for part in parts])


def head_load_tail(shop: discrete.Shop) -> object:
    """A machine waits for some piece, does all its work, and then some piece goes on."""
    return max(
        min(sum(row[:i]) for row in shop.times)
        + load
        + min(sum(row[i + 1 :]) for row in shop.times)
        for i, load in enumerate(shop.loads)
    )


shop = discrete.Shop.from_times([[1, 2, 9, 4], [5, 3, 9, 1], [4, 4, 8, 2]], counts=[500, 300, 200])

# The bound also holds with setups, so it says so. It is never asked about a shop with lags.
own = discrete.Bound("head, load and tail", head_load_tail, allows=discrete.Feature.SETUPS)
print(discrete.optimize(shop, bounds=[own], heuristics=[by_slope]))
