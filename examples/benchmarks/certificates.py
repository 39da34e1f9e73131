"""Certificates on three machines: their rules, their sizes, and the time to make and check them."""

from __future__ import annotations

from collections import defaultdict
from statistics import median

from measuring import duration, shops, table, timed

import discrete
from discrete.certificates import certify, verify

TYPES = (2, 3, 5, 10, 20)


def certificates(seed: int, quick: bool) -> None:
    """Every family and size, grouped by the rule that the proof ends up using."""
    found = defaultdict(list)
    for pieces in (1000,) if quick else (30, 1000, 10**6, 10**9):
        for _, shop in shops(TYPES, pieces, 1 if quick else 25, seed):
            result, searching = timed(discrete.optimize, shop, None, 2)
            certificate, making = timed(certify, shop, result)
            verdict, checking = timed(verify, certificate.text)
            if not verdict.holds:
                raise SystemExit(f"{verdict}\n{shop}")
            found[certificate.to_dict()["proof"]["rule"]].append(
                (not certificate.shortfall, len(certificate.text), searching, making, checking)
            )
    rows = []
    for rule, cases in sorted(found.items(), key=lambda entry: -len(entry[1])):
        complete, sizes, searching, making, checking = zip(*cases)
        rows.append(
            [
                rule,
                f"{sum(complete):,} of {len(cases):,}",
                f"{median(sizes) / 1000:.1f} kB",
                f"{max(sizes) / 1000:.1f} kB",
                f"{sum(making) / sum(searching):.2f}",
                duration(median(checking)),
                duration(max(checking)),
            ]
        )
    header = ["rule", "reach the search's bound", "median size", "largest", "making ÷ searching"]
    table("Certificates", [*header, "median check", "longest check"], rows)
