"""The ways in which a question can differ from the textbook line."""

from __future__ import annotations

from enum import Flag, auto


class Feature(Flag):
    """A method names the features that it allows for, and never sees a shop with any other."""

    NONE = 0
    LAGS = auto()
    ROUTES = auto()
    SETUPS = auto()
    MATRIX = auto()  # changeovers that depend on the type before; it comes with SETUPS
    CONTAINERS = auto()  # of shops only: a line counts in containers, so it never has this
    PART_FULL = auto()  # some lot does not fill its last container
    BUFFERS = auto()
    NO_WAIT = auto()
    RUN_LIMIT = auto()
    EXACT_RUNS = auto()

    @classmethod
    def of(cls, **present: object) -> Feature:
        """The features, by name, whose values are true."""
        return cls(sum(cls[name].value for name, value in present.items() if value))

    def __str__(self) -> str:
        implied = Feature.of(SETUPS=self & Feature.MATRIX, PART_FULL=self & Feature.CONTAINERS)
        return " and ".join(_WORDS[feature] for feature in self & ~implied) or "none"


_WORDS = {
    Feature.LAGS: "lags",
    Feature.ROUTES: "mixed routes",
    Feature.SETUPS: "setups",
    Feature.MATRIX: "a changeover matrix",
    Feature.CONTAINERS: "containers",
    Feature.PART_FULL: "part-full containers",
    Feature.BUFFERS: "limited buffers",
    Feature.NO_WAIT: "no waiting",
    Feature.RUN_LIMIT: "a run limit",
    Feature.EXACT_RUNS: "an exact number of runs",
}
