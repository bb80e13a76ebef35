"""Users' names and labels: made safe to show, matched loosely, and listed in messages."""

import re
import unicodedata
from collections.abc import Iterable, Sequence, Set

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
# Control characters, and the invisible marks that reorder or hide the text around them.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_INVISIBLE = re.compile(r"[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_WORD_JOINER = re.compile(r"^#(?=.)|_|(?<=[^\W\d])[.-](?=\w)")

# Rows. No report names a value, or sums up a group, with fewer: the threshold rule of disclosure.
FEWEST_TO_NAME = 3
DEFAULT_NAMES = ("the first sample", "the second sample")
REFERENCE, REST_OF_REFERENCE = "the reference", "the rest of the reference"
_OUR_NAMES = (*DEFAULT_NAMES, REFERENCE, REST_OF_REFERENCE)
_LONGEST_NAME, _KEPT_START = 48, 15


def tidy(text: str) -> str:
    """Return ``text`` on one line, with single spaces and nothing that a terminal would obey."""
    if not (text.isascii() and text.isprintable()):
        text = _CONTROL.sub(" ", _INVISIBLE.sub("", _COLOUR_CODE.sub("", text)))
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.split())


def label_key(label: str) -> str:
    """Return what is left of a label without its case, spaces and final full stop."""
    key = unicodedata.normalize("NFKC", label).casefold().replace(" ", "")
    return key.removesuffix(".") or key


def name_key(name: str) -> str:
    """Return a key that ``Sepal Length``, ``sepal_length`` and ``Sepal.Length`` share."""
    return label_key(_WORD_JOINER.sub("", name))


def shorten(text: str, width: int = 40) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def short_name(name: str, width: int = 60) -> str:
    return shorten(tidy(name), width)


def quote(text: str) -> str:
    return f"'{shorten(tidy(text))}'"


def sample_names(names: Iterable[object] | None) -> tuple[str, ...]:
    """Return what reports call two samples, given the user's `names` for them, or None."""
    if names is None:
        return DEFAULT_NAMES
    is_sequence = isinstance(names, Iterable) and not isinstance(names, str | bytes | Set)
    shown = [tidy(str(name)) for name in names] if is_sequence else []
    if len(shown) != 2 or not all(shown):
        raise ValueError(
            "names must hold a name for each of the two samples, such as ('January', 'July'), "
            f"not {shorten(repr(names), 60)}."
        )
    if shown[0] == shown[1]:
        return f"{shown[0]} (first)", f"{shown[1]} (second)"
    return tuple(shown)


def sample_label(name: str) -> str:
    """Return a sample's name for a heading or a legend. A long path keeps both of its ends."""
    if name in _OUR_NAMES:
        return name.removeprefix("the ").capitalize()
    name = tidy(name)
    if len(name) <= _LONGEST_NAME:
        return name
    return name[:_KEPT_START] + "..." + name[_KEPT_START + 3 - _LONGEST_NAME :]


def sample_title(name: str) -> str:
    """Return a sample's name for use in a sentence: `'July'`, or `the second sample`."""
    return name if name in _OUR_NAMES else f"'{sample_label(name)}'"


def listing(items: Iterable[str], most: int = 8) -> str:
    """Join the first few items, and count the rest."""
    items = list(items)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def join_and(items: Sequence[str], word: str = "and", most: int = 8) -> str:
    """Join items as a sentence does: "a, b and c"."""
    if len(items) < 2 or len(items) > most:
        return listing(items, most)
    return f"{', '.join(items[:-1])} {word} {items[-1]}"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def row_listing(rows: Sequence[object]) -> str:
    return f"row{'' if len(rows) == 1 else 's'} {listing(map(str, rows), most=5)}"


def percent(share: float) -> str:
    """Write a share so that only nothing is 0% and only everything is 100%."""
    share = round(share, 9)  # a sum of shares may miss 1 in its last digits
    return f"{share:.0%}" if share in (0, 1) or 0.1 <= share <= 0.99 else f"{share:.1%}"
