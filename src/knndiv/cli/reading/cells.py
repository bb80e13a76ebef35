"""What one cell says: a number in one of its many spellings, a word, or nothing."""

import math
import re
import unicodedata

from knndiv.cli.text import tidy

_MISSING = frozenset({"", "?", "na", "n/a", "n.a.", "nan", "nat", "null", "<na>", "#n/a", "\\n"})
# Among numbers these mean "no value", but among words they can be categories.
_MISSING_NUMBER = re.compile(r"none|missing|\.|[-–—]{1,2}|#[a-z/0]+[!?]|#{2,}", re.IGNORECASE)

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺¢])"
_DRESSED_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])?(?:(?P<prefix>{_CURRENCY}) ?)?(?P<late>[-(])?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?P<exponent>[eE][-+]?\d+)?"
    rf"(?: ?(?P<suffix>%|{_CURRENCY}))?(?P<close>[-)])?"
)


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+"
    lakhs = r"[1-9]\d?(?:,\d\d)+,\d{3}|" if thousands == "," else ""
    return re.compile(rf"(?:{grouped}|{lakhs}\d*)(?:[{decimal}]\d*)?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_TYPOGRAPHY = str.maketrans("−–’", "--'")


def is_missing(word: str) -> bool:
    return word.casefold() in _MISSING


def is_missing_number(word: str) -> bool:
    return is_missing(word) or _MISSING_NUMBER.fullmatch(word) is not None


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


def spell(cell: object) -> str:
    """Write a cell as text; 1 and 1.0 come out alike."""
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"
