"""The site that `make site` has built: its reference is whole, and it needs no network."""

import copy
import dataclasses
import inspect
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

import knndiv
from knndiv.experiments import protocols

pytestmark = pytest.mark.site

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "site"


@cache
def parsed(page):
    return parse((SITE / page).read_text("utf-8"))


def parse(html):
    from bs4 import BeautifulSoup  # comes with the extra `site`, which other tests do not need

    return BeautifulSoup(html, "html.parser")


def public_objects():
    """Each public function, class, method and property, by its full name."""
    exported = {
        knndiv: knndiv.__all__,
        knndiv.paper: knndiv.paper.__all__,
        protocols: ["Distribution", "Draw", "Estimator", "Problem", "Truth", "one_fit"],
    }
    objects = {}
    for module, names in exported.items():
        for name in set(names) - {"__version__"}:
            objects[f"{module.__name__}.{name}"] = getattr(module, name)
    for name, value in list(objects.items()):
        if not inspect.isclass(value):
            continue
        for member_name, member in vars(value).items():
            if not member_name.startswith("_") and is_ours(member):
                objects[f"{name}.{member_name}"] = member
    return dict(sorted(objects.items()))


def is_ours(member):
    """Whether this is a method or property, other than those that scikit-learn adds."""
    if isinstance(member, property):
        return True
    return inspect.isfunction(member) and member.__module__.startswith("knndiv")


def arguments_of(value):
    is_protocol = getattr(value, "_is_protocol", False)
    # Users call none of these: a `Comparisons` is made by `compare_many` alone.
    if isinstance(value, property) or is_protocol or value is knndiv.Comparisons:
        return []
    names = inspect.signature(value).parameters
    return [name for name in names if name != "self" and not name.startswith("_")]


def description_of(name):
    """The words under a name's signature, without its examples and methods, and those of any name
    to which they refer for "the other arguments"."""
    description = copy.copy(parsed("docs/api.html").find(id=name).find_next_sibling("dd"))
    for part in description.select("pre, dl.method, dl.property"):
        part.extract()
    text = " ".join(description.get_text(" ").split())
    for other in re.findall(r"those of (\w+)", text):
        if f"knndiv.{other}" in PUBLIC and f"knndiv.{other}" != name:
            text += " " + description_of(f"knndiv.{other}")
    return text


PUBLIC = public_objects()


@pytest.mark.parametrize("name", PUBLIC)
def test_the_reference_has_each_public_name_with_its_arguments(name):
    signature = parsed("docs/api.html").find(id=name)
    assert signature is not None
    shown = [each.select_one(".n") for each in signature.select(".sig-param")]
    # A bare * or / in a signature has no name.
    shown = [each.get_text() for each in shown if each is not None]
    assert shown == arguments_of(PUBLIC[name])
    assert description_of(name)


@pytest.mark.parametrize("name", [name for name in PUBLIC if ".experiments." not in name])
def test_the_reference_explains_each_argument_and_field(name):
    names = arguments_of(PUBLIC[name])
    if dataclasses.is_dataclass(PUBLIC[name]):
        names += [field.name for field in dataclasses.fields(PUBLIC[name])]
    words = re.findall(r"\w+", description_of(name))
    assert [each for each in names if each not in words and not each.startswith("_")] == []


def test_every_link_and_resource_is_in_the_site():
    pages = {page.resolve(): page.read_text("utf-8") for page in SITE.rglob("*.html")}
    assert SITE / "index.html" in pages
    for page, html in pages.items():
        for tag, address in re.findall(r'<(\w+) [^<>]*?\b(?:href|src)="([^"]*)"', html):
            parts = urlsplit(address)
            if parts.scheme or parts.netloc:
                assert tag == "a", f"{page} loads {address}"
                continue
            target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
            assert target.is_file(), f"{page} names {address}"
            assert target.is_relative_to(SITE), f"{page} names {address}"
            if parts.fragment and tag == "a":
                assert f'id="{unquote(parts.fragment)}"' in pages[target], f"{page}: {address}"
    for sheet in SITE.rglob("*.css"):
        assert not re.search(r"""(url\(|@import )['"]?(https?:)?//""", sheet.read_text("utf-8"))


def test_formulas_are_drawn():
    assert parsed("docs/method.html").select('math[display="block"] mfrac')
    for page in SITE.glob("docs/**/*.html"):
        article = parse(page.read_text("utf-8")).article
        for code in article.select("code, pre"):
            code.decompose()
        assert not re.findall(r"\$\S+|\\[a-z]+", article.get_text()), f"LaTeX is left in {page}"


def test_a_link_to_a_function_leads_to_its_definition():
    link = parsed("docs/method.html").find("a", string="relaxed_weights")
    page, line = link["href"].split("#")
    assert parsed(f"docs/{page}").find(id=line).get_text().startswith("def relaxed_weights(")


def test_search_works_from_disk(open_in_browser):
    address = (SITE / "search.html").as_uri() + "?q=weights"
    results = parse(open_in_browser(address, "--virtual-time-budget=60000"))
    found = [link["href"] for link in results.select("ul.search a")]
    assert "docs/api.html#knndiv.DensityRatio.weights" in found
    assert any(each.startswith("docs/examples/reweighting.html") for each in found)
