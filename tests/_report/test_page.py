"""The page: on awkward tables, and in a real browser."""

import json
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest

import knndiv
from knndiv._report.as_html import as_html
from knndiv._report.as_text import as_text
from knndiv._report.two_samples import describe

NAMES = ["<script>alert(1)</script>", '"><img src=a.png onerror=b()>', "{{ 7*7 }} $x$ &amp;"]
LEVELS = ["</style><link href=c.css>", "<svg onload=d()>", "<iframe src=e.html>"]
SAMPLES = "</title><script>f()</script>", "<a href=g.html>" + "long" * 20
# The page under test stands in a frame of a phone's width, and this looks into it.
INSPECTOR = """<iframe src="page.html" style="width: 360px; border: 0"></iframe><script>
window.onload = () => {
  const view = frames[0], page = view.document, all = [...page.querySelectorAll("*")];
  page.querySelectorAll("details").forEach((each) => (each.open = true));
  document.body.dataset.seen = JSON.stringify({
    text: page.body.innerText,
    title: page.title,
    tags: all.map((each) => each.localName),
    attributes: all.flatMap((each) => each.getAttributeNames()),
    requests: view.performance.getEntriesByType("resource").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  });
};
</script>"""


@pytest.fixture
def in_browser(tmp_path, open_in_browser):
    """Open a page, check that it holds nothing active and fits a phone, and return what is seen."""
    inspector = tmp_path / "inspector.html"
    inspector.write_text(INSPECTOR)

    def look(page):
        is_whole = page.startswith("<!doctype")
        # The part for a notebook has no security policy to fall back on.
        start = "" if is_whole else "<!doctype html><meta charset=utf-8>"
        (tmp_path / "page.html").write_text(start + page, "utf-8")
        dom = open_in_browser(inspector.as_uri(), "--allow-file-access-from-files")
        seen = json.loads(unescape(re.search(r'data-seen="(.*?)"', dom)[1]))
        assert not {"script", "img", "iframe", "a", "u"} & set(seen["tags"])
        assert not [name for name in seen["attributes"] if name.startswith(("on", "src"))]
        # The one link is the page's empty icon.
        assert seen["attributes"].count("href") == is_whole
        assert (seen["requests"], seen["overflow"]) == (0, 0)
        return seen

    return look


def hostile_table(rows):
    """Its second half has another correlation, and a new level."""
    rng = np.random.default_rng(0)
    across, noise = rng.normal(size=(2, 2 * rows))
    up = across * np.repeat([1, -1], rows) + noise / 2
    levels = [*rng.choice(LEVELS[:2], rows), *rng.choice(LEVELS, rows)]
    return pd.DataFrame(dict(zip(NAMES, (across, up, levels), strict=True))).assign(**{"<b>": 1})


def test_users_text_stays_text_in_a_browser(findings, in_browser):
    found = findings(hostile_table(300), names=SAMPLES, warnings=("<u>Take care.",))
    rule = f"{NAMES[2]} is '{LEVELS[2]}'"
    for whole_page in True, False:
        seen = in_browser(as_html(describe(found), whole_page=whole_page))
        for text in *NAMES, *LEVELS, *SAMPLES, rule, "<b>: constant", "<u>Take", "go together":
            assert text in seen["text"]
        assert (SAMPLES[0] in seen["title"]) == whole_page


@pytest.mark.site
@pytest.mark.parametrize("kind", ["periods", "candidates", "pairs"])
def test_users_text_stays_text_on_the_page_of_many_samples(kind, in_browser):
    table = hostile_table(120)
    labels = ["2024-01", "2024-02", "2024-03"] if kind == "periods" else [*SAMPLES, "<u>third"]
    samples = dict(zip(labels, (table[:60], table[60:120], table[120:]), strict=True))
    reference = labels[0] if kind == "candidates" else None
    result = knndiv.compare_many(samples, reference=reference, rng=0, n_jobs=1)
    seen = in_browser(result.to_html())
    for text in *NAMES, *LEVELS, labels[0], labels[2], "<b>: constant", "The samples differ":
        assert text in seen["text"]
    assert ("svg" in seen["tags"], "details" in seen["tags"]) == (True, True)


def test_page_stays_small_with_many_long_names(findings):
    values = np.random.default_rng(0).normal(np.repeat([[0], [1]], 30, axis=0), size=(60, 100))
    table = pd.DataFrame(values).add_suffix("<" * 20_000)
    found = findings(table, warnings=tuple(f"{n}" + "&" * 10_000 for n in range(200)))
    assert len(as_html(describe(found)).encode()) < 600_000


AWKWARD = {
    "constant": lambda x: np.zeros(len(x)),
    "empty in one sample": lambda x: np.where(np.arange(len(x)) < len(x) / 2, x, np.nan),
    "nothing finite": lambda x: np.select([x > 1, x > 0], [np.inf, np.nan], -np.inf),
    "nearly all zeros": lambda x: np.where(x > 1.5, x, 0),
    "huge": lambda x: x * 1e300,
    "tiny": lambda x: x * 1e-300,
    "dates": lambda x: pd.Timestamp("2024-01-01") + pd.to_timedelta(x, "h"),
    "levels": lambda x: pd.Categorical((30 * x).round()),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [10, 200])
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_column(kind, rows, findings):
    x = np.random.default_rng(0).normal(np.repeat([0, 1], rows // 2))
    found = findings(pd.DataFrame({"x": AWKWARD[kind](x), "y": x[::-1]}), columns=["x", "y"])
    assert not re.search(r"\bnan\b", as_html(describe(found)) + as_text(describe(found)))
