"""Merging the runs of a finished plan."""

from discrete import Shop
from discrete.evaluation.effort import PastLimitError
from discrete.search.lot_streaming.merging import merge_runs
from discrete.search.race import Race


def test_a_variant_that_cannot_be_evaluated_does_not_cost_the_plan(monkeypatch):
    word = ((0, 1), (1, 2), (0, 1))
    race = Race(Shop.from_times([[1, 2], [2, 1]], [2, 2], buffers=0).line, word)

    def never_periodic(*_):
        raise PastLimitError("its repeats never turn periodic")

    monkeypatch.setattr(Race, "measure", never_periodic)
    assert len(list(merge_runs(race))) == 2 and race.best == word
