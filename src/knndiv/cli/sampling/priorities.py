"""Three ways to give rows their priorities, which are 64-bit numbers without a sign.

Each goes by a row's place among the rows of data, or by its group. The draw therefore depends
neither on the file's format nor on how it is cut into batches.
"""

import math
import re
import zlib
from decimal import Decimal
from typing import Any

import numpy as np

from knndiv._data.ordering import scramble
from knndiv._data.tables.levels import word_key
from knndiv._data.tables.spelling import is_missing, read_number
from knndiv._text import tidy

# Many stretches cover the file evenly, and long ones show how far the dependence reaches.
_STRETCHES, _FEWEST_STRETCHES, _SHORTEST_STRETCH = 20, 4, 50
_GOLDEN_STEP = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio
_PLACE_BITS = np.uint64(24)  # of a priority, for a row's place within its stretch
_PLAIN_WORD = re.compile(r"[A-Za-z0-9_-]+")


def stretch_length(size: int) -> int:
    return max(size // _STRETCHES, min(size // _FEWEST_STRETCHES, _SHORTEST_STRETCH), 1)


def by_row(places: np.ndarray, salt: np.uint64) -> np.ndarray:
    """A simple random sample: this is the generator SplitMix64, seeded with `salt`."""
    return scramble(places * _GOLDEN_STEP + salt)


def by_stretch(places: np.ndarray, salt: np.uint64, length: int) -> np.ndarray:
    """Stretches of consecutive rows, each as likely as any other.

    Steps of the golden ratio leave the lowest priorities almost evenly spaced along the file,
    however long it turns out to be, so that a trend or a season is covered.
    """
    stretches, within = np.divmod(places, np.uint64(length))
    return (stretches * _GOLDEN_STEP + salt) >> _PLACE_BITS << _PLACE_BITS | within


def by_group(
    codes: np.ndarray, groups: list[Any], alone: np.ndarray, salt: np.uint64
) -> np.ndarray:
    """Whole groups: a priority that depends on the group's value, however that is spelled.

    `codes` index the distinct `groups`. A row with no group stands alone, and keeps its priority
    in `alone`.
    """
    found = [group if type(group) is int else _key(group) for group in groups]
    keys = np.array([(key or 0) % 2**64 for key in found], np.uint64)
    is_gap = np.array([key is None for key in found], bool)
    # The code of a gap is −1, which picks what is appended.
    priorities = np.append(by_row(keys, salt), np.uint64(0))[codes]
    return np.where(np.append(is_gap, True)[codes], alone, priorities)


def _key(group: Any) -> int | None:
    """Return one number for 7, 7.0 and "007", another for "P7" and "p7 ", and None for a gap."""
    if isinstance(group, bytes):
        group = group.decode("utf-8", "backslashreplace")
    if not isinstance(group, str):
        return _key_of_value(group)
    # A file may have millions of groups, and for a plain word the short way gives the same.
    text = group.lower() if _PLAIN_WORD.fullmatch(group) else word_key(tidy(group))
    if is_missing(text):
        return None
    if text.isdecimal() and len(text) < 40:
        return int(text)
    if not text[0].isalpha() and not math.isnan(number := read_number(text)[0]):
        return _key_of_value(number)
    # Two groups that share a checksum are drawn together, which does no harm.
    return zlib.crc32(text.encode())


def _key_of_value(group: Any) -> int | None:
    if isinstance(group, int | float | Decimal):
        if math.isnan(group):
            return None
        if math.isfinite(group) and group == int(group):
            return int(group)
    return zlib.crc32(str(group).encode())
