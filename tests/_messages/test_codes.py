from collections import Counter

from knndiv._messages import _TOPICS, DOUBTS, WORDING


def test_each_code_has_one_wording():
    counts = Counter(code for topic in _TOPICS for code in topic.WORDING)
    assert [code for code, count in counts.items() if count > 1] == []
    assert set(DOUBTS) <= set(WORDING)
