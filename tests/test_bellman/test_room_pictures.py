import csv

import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import discrete
from bellman import Shop
from bellman.display.plots.gantt import plot_gantt
from bellman.display.plots.queues import plot_queues
from bellman.files import write_timetable
from discrete.evaluation import queues

TIMES = [[2, 5, 1], [3, 2, 6]]


def boxes(ax):
    """The rectangles of each colour, the lanes' first."""
    return {
        to_hex(group.get_facecolor()[0]): [path.get_extents() for path in group.get_paths()]
        for group in ax.collections
    }


def area(rectangles):
    return sum(box.width * box.height for box in rectangles)


@pytest.mark.parametrize(
    ("count", "plan"), [(4, "(P1, P2)*4"), (10**9, "P2*1e9, P1*1e9"), (10**9, "(P1, P2)*1e9")]
)
def test_blocked_time_has_its_own_share_of_the_ink(count, plan):
    shop = Shop.from_times(TIMES, [count, count], buffers=[count // 10, 0])
    made, ax = discrete.evaluate(shop, plan), plot_gantt(shop, plan, Figure().subplots())
    ink = boxes(ax)
    share = sum(made.blocked.values()) / (3 * made.makespan)
    assert area(ink["#f4a6a0"]) / area(ink["#eeeeee"]) == pytest.approx(share)
    assert [text.get_text() for text in ax.get_legend().get_texts()][-2:] == ["blocked", "starved"]


@pytest.mark.parametrize("count", [5, 10**9])
def test_the_queues_are_drawn_to_one_scale_with_their_peaks(count):
    shop, plan = Shop.from_times(TIMES, [count, count]), f"P1*{count}, P2*{count}"
    peaks = list(discrete.evaluate(shop, plan).queues.values())
    ax = plot_queues(shop, plan, Figure().subplots())
    lanes, levels = boxes(ax).values()
    for lane, peak in zip(lanes, peaks, strict=True):
        highest = max(box.height for box in levels if box.y1 == pytest.approx(lane.y1))
        assert highest / lane.height == pytest.approx(peak / max(peaks))
    assert [text.get_text() for text in ax.texts] == [f"peak {peak:,}" for peak in peaks]
    assert len(levels) <= 800


def test_queues_that_cannot_be_drawn_are_explained():
    one = plot_queues(Shop.from_times([[1]]), "P1", Figure().subplots())
    assert "one machine" in one.texts[0].get_text()
    shop = Shop.from_times([[1, 2], [3, 4]], lags=[-1, 0])
    ax = plot_queues(shop, "M1: P1, P2; M2: P2, P1", Figure().subplots())
    assert ax.texts[0].get_text().split() == queues.NOT_COUNTED.split()


def test_the_timetable_gains_columns_for_containers_and_buffers(tmp_path):
    path = tmp_path / "timetable.csv"
    write_timetable(Shop.from_times([[1, 2.5]], [3], batches=2, buffers=0), "P1*3", path)
    assert list(csv.reader(path.read_text().splitlines())) == [
        ["part", "piece", "machine", "start", "end", "pieces", "leave", "blocked", "starved"],
        ["P1", "1", "M1", "0", "2", "2", "2", "0", "0"],
        ["P1", "1", "M2", "2", "7", "2", "7", "0", "2"],
        ["P1", "3", "M1", "2", "3", "1", "7", "4", "0"],
        ["P1", "3", "M2", "7", "9.5", "1", "9.5", "0", "0"],
    ]
    write_timetable(Shop.from_times([[1, 2]], [10**9], batches="lot"), "P1*1e9", path)
    assert len(path.read_text().splitlines()) == 3
