"""What one cell says: a number in one of its many spellings, a word, or nothing."""

import math
import re
import unicodedata
from functools import lru_cache

import numpy as np

from knndiv._text import tidy

MISSING = frozenset(
    {"", "?", "na", "n/a", "n.a.", "nan", "nat", "null", "<na>", "#n/a", "\\n", "0000-00-00"}
    # The rest of those that pandas.read_csv knows.
    | {"-nan", "#na", "#n/a n/a", "1.#ind", "-1.#ind", "1.#qnan", "-1.#qnan"}
)
# Among numbers these mean "no value", but among words they can be categories.
_MISSING_NUMBER = re.compile(r"none|missing|\.|[-–—]{1,2}|#[a-z/0]+[!?]|#{2,}", re.IGNORECASE)

TRUE_AND_FALSE = {"false": 0, "true": 1}
TRUTH = {
    word: value
    for words in (
        "false/true",
        "no/yes",
        "off/on",
        "n/y",
        "f/t",
        "falsch/wahr",
        "faux/vrai",
        "falso/verdadero",
    )
    for value, word in enumerate(words.split("/"))
}

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺¢])"
_DRESSED_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])?(?:(?P<prefix>{_CURRENCY}) ?)?(?P<late>[-(])?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?P<exponent>[eE][-+]?\d+)?"
    rf"(?: ?(?P<suffix>%|{_CURRENCY}))?(?P<close>[-)])?"
)
_CENSORED = re.compile(r"(?P<sign>[<>]=?|[≤≥⩽⩾]|=[<>]|(below|above)\b) ?(?P<limit>.+)", re.I)
_UNDETECTED = frozenset({"bdl", "blq", "bql", "bloq", "blod", "not detected", "undetected"})
_NAMED_LIMIT = re.compile(r"[^\W\d][^\d<>]*")
# As pandas and datetime write a duration.
_DURATION = re.compile(r"(-?\d+) days?(?:,? \+?(\d+):(\d\d):(\d\d(?:\.\d+)?))?")
_QUOTED = re.compile(r"b?['‘’](.*)['‘’]|'([^']*)")


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+"
    lakhs = r"[1-9]\d?(?:,\d\d)+,\d{3}|" if thousands == "," else ""
    return re.compile(rf"(?:{grouped}|{lakhs}\d*)(?:[{decimal}]\d*)?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_TYPOGRAPHY = str.maketrans("−–’", "--'")


def is_missing(word: str) -> bool:
    return word.casefold() in MISSING


def is_missing_number(word: str) -> bool:
    return is_missing(word) or _MISSING_NUMBER.fullmatch(word) is not None


def is_placeholder(word: str) -> bool:
    """Say whether a word is a gap among numbers, though among words it may be a category."""
    return is_missing_number(word) or word.casefold() == "unknown"


def unquote(word: str) -> str:
    """Remove the single quotes of ARFF and SQL, and the apostrophe that marks text in Excel."""
    match = _QUOTED.fullmatch(word) if "'" in word or "’" in word else None
    return word if match is None else (match[1] or match[2] or "").strip()


def read_censored(word: str, mark: str) -> tuple[int, float] | None:
    """Return −1 or 1 for a value below or above a limit, and the limit: NaN if it is only named."""
    if word.casefold() in _UNDETECTED:
        return -1, math.nan
    if word.endswith("+"):
        word = ">" + word[:-1] if word[0].isdigit() else ""
    match = _CENSORED.fullmatch(word)
    if match is None:
        return None
    direction = -1 if match["sign"].casefold() in ("<", "<=", "=<", "≤", "⩽", "below") else 1
    point, comma, _ = read_number(match["limit"])
    for limit in (comma, point) if mark == "," else (point, comma):
        if math.isfinite(limit):
            return direction, limit
    return (direction, math.nan) if _NAMED_LIMIT.fullmatch(match["limit"]) else None


def read_duration(word: str) -> float:
    """Return the seconds of ``2 days 03:00:00``, and NaN for anything else."""
    match = _DURATION.fullmatch(word)
    if match is None:
        return math.nan
    days, hours, minutes, seconds = map(float, match.groups("0"))
    return days * 86400 + hours * 3600 + minutes * 60 + seconds


# The search for a file's header asks about each of its first cells several times.
@lru_cache(maxsize=4096)
def read_number(text: str) -> tuple[float, float, str]:
    """Return the value with a decimal point, the value with a decimal comma, and the unit sign.

    A reading that the text does not allow is NaN: ``1,5`` has one reading, and ``1,500`` has two.
    """
    if not text.isascii():
        # NFKC turns full-width digits into plain ones, but it would also make 102 out of 10².
        if any(character.isdigit() and not character.isdecimal() for character in text):
            return math.nan, math.nan, ""
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    match = _DRESSED_NUMBER.fullmatch(text)
    if match is None:
        infinite = text.lstrip("+-").casefold() in ("inf", "infinity", "∞")
        value = (-math.inf if text[0] == "-" else math.inf) if infinite else math.nan
        return value, value, ""

    negation = "".join(filter(None, match.group("open", "sign", "late", "close")))
    if negation not in ("", "+", "-", "()"):
        return math.nan, math.nan, ""
    unit = match["prefix"] or match["suffix"] or ""
    exponent = int((match["exponent"] or "e0")[1:7]) - 2 * (unit == "%")
    sign = "-" if negation in ("-", "()") else ""
    point, comma = (
        float(f"{sign}{match['digits'].translate(_TO_PYTHON[mark])}e{exponent}")
        if _DIGITS[mark].fullmatch(match["digits"])
        else math.nan
        for mark in ".,"
    )
    return point, comma, unit


def looks_like_number(cell: object) -> bool:
    if not isinstance(cell, str):
        return True
    point, comma, _ = read_number(tidy(cell))
    return not (math.isnan(point) and math.isnan(comma))


def looks_like_word(cell: object) -> bool:
    return not looks_like_number(cell) and not is_missing_number(tidy(str(cell)))


def as_written(values: np.ndarray) -> np.ndarray:
    """Turn 0.10000000149 back into 0.1: give each fraction that is a float32 its shortest form."""
    with np.errstate(all="ignore"):
        singles = values.astype(np.float32)
        is_single = are_close(values, singles.astype(float)) & (values % 1 != 0)
    written = values.copy()
    written[is_single] = singles[is_single].astype(str).astype(float)
    return written


def are_close(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Equal, but for the errors of pandas.read_csv, which can be wrong from the 13th digit."""
    return abs(values - others) <= 1e-12 * abs(values)


def spell(cell: object) -> str:
    """Write a cell as text; 1 and 1.0 come out alike."""
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"


def spell_in_full(number: float) -> str:
    """Write 1.234 as 1.2340, whose point cannot be taken for a thousands separator."""
    text = repr(number)
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
