import pytest

from knndiv._many.patterns import find_change, find_likeness


@pytest.mark.parametrize(
    ("values", "stretch"),
    [
        ([0, 0, 0, 0.05, 0.06, 0.04], (4, 6)),
        ([0.05, 0.06, 0.04], (1, 3)),
        ([0, 0.04, 0, 0, 0, 0.05, 0.06, 0.04, 0.05], (6, 9)),  # one odd month before
        ([0.03, 0.04, 0.02, 0.3, 0.32, 0.29], (4, 6)),  # every month differs a little
        ([0, 0, 0.2, 0.2, 0, 0], (3, 4)),  # it passes
        ([0, 0, 0.01, 0.03, 0.07, 0.12, 0.2, 0.3], (3, 8)),  # it is gradual
        ([0, None, 0, None, 0.1, None, 0.1], (5, 7)),
        ([0.1, 0.12, 0.64, 0.86, 0.57, 0.8, 0.5, 0.16, 0, 0.18], (3, 7)),  # it goes by size
        ([0, 0.005, 0], None),
    ],
)
def test_the_change_is_dated(made_up, values, stretch):
    change = find_change(made_up(dict(enumerate(values, 1)), reference=[0], are_periods=True))
    assert (change and (change.first.sample, change.last.sample)) == stretch


def test_drift_is_set_against_ordinary_variation(made_up):
    values = {1: 0.03, 2: 0.05, 3: 0.02, 4: 0.055, 5: 0.002, 6: 0.04, 7: 0.2, 8: 0.22}
    overview = made_up(values, reference=[1, 2, 3], are_periods=True)
    assert [row.status for row in overview.rows] == [
        *["reference"] * 3,
        *["ordinary variation", "no clear difference", "ordinary variation"],
        *["differs"] * 2,
    ]
    assert find_change(overview).first.sample == 7


def test_no_group_holds_a_pair_that_differs(made_up):
    values = {"ab": 0.3, "ac": 0, "ad": 0.3, "ae": 0.005, "bc": 0.3, "bd": 0, "be": 0.2}
    values |= {"cd": 0.3, "ce": 0.02, "de": 0.2}
    likeness = find_likeness(made_up({tuple(pair): value for pair, value in values.items()}))
    assert sorted(map(sorted, likeness.groups)) == [["a", "c"], ["b", "d"], ["e"]]
    assert "".join(likeness.order) in ("caedb", "bdeac", "caebd", "dbeac", "acedb", "acebd")
