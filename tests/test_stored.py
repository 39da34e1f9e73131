"""Files that a release wrote still open whole. Those in stored/ are never regenerated."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import bellman
import discrete

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_a_stored_result_opens_and_keeps_its_keys(path):
    stored = json.loads(path.read_text())
    shop = bellman.read_shop(path)
    assert shop.to_dict() == stored["shop"]
    made = discrete.evaluate(shop, bellman.files.read_plan(path))
    assert made.to_dict()["makespan"] == stored["exact"]["makespan"]
    fresh = bellman.solve(shop, time_limit=None).to_dict()
    for key, value in stored.items():
        assert not isinstance(value, dict) or fresh[key].keys() >= value.keys()


@pytest.mark.parametrize(("name", "optimal"), [("plain", True), ("real_line", False)])
def test_a_stored_certificate_still_holds(name, optimal):
    verdict = discrete.verify(STORED / "certificates" / f"format1_{name}.json").to_dict()
    assert verdict["holds"] and verdict["optimal"] == optimal


@pytest.mark.parametrize(
    ("name", "result", "buffers"),
    [("containers", "containers", ()), ("matrix_and_buffers", "matrix", (0, None))],
)
def test_a_stored_clean_lots_file_reads_as_its_shop(name, result, buffers):
    shop = replace(bellman.read_shop(STORED / f"format1_{result}.json"), buffers=buffers)
    assert bellman.read_shop(STORED / "lots" / f"{name}.csv") == shop
