"""From bytes to text, a block of whole lines at a time."""

import codecs
import re
from collections.abc import Iterator, Set
from itertools import chain, islice

from charset_normalizer import from_bytes

from knndiv._errors import InputError
from knndiv._text import quote, tidy
from knndiv.cli.reading import limits

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_WINDOWS_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 949, 950)] + ["gb18030"]
# These are chosen only on the evidence of another file.
_OTHER_PAGES = ["mac_roman", "cp850", "cp852", "cp866", "koi8_r", "euc_jp"]
_OTHER_PAGES += [f"iso8859_{part}" for part in (2, 4, 5, 7, 9, 13, 15)]
_SAMPLE_WORDS = 2000
_UNDECODED = re.compile("[\udc80-\udcff]+")
WORD = r'[^ ,;\t\r\n\0"]+'


class Decoder:
    """Unicode is decoded as it is marked, and anything else by `encoding` or one guess."""

    def __init__(self, encoding: str | None) -> None:
        self._encoding, self._is_mixed = encoding, False
        self.guess: str | None = None
        self._words: list[bytes] = []  # some of those that depend on the guess

    @property
    def letters(self) -> str:
        """Some that are not ASCII, as they were read. A whole word might be someone's name."""
        text = b"".join(self._words).decode(self.guess or _WESTERN, "replace")
        return quote(" ".join(sorted({letter for letter in text if not letter.isascii()})))

    def better_guess(self, known: Set[str]) -> str | None:
        """A code page that turns more of the file's words into `known` ones than the guess does."""

        def shared(page: str) -> int:
            return sum(
                tidy(word.decode(page, "replace")).casefold() in known for word in self._words
            )

        best = max([self.guess or _WESTERN, *_WINDOWS_PAGES, *_OTHER_PAGES], key=shared)
        return None if best == self.guess else best

    def decode(self, data: bytes) -> str:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            if self._encoding:
                return data.decode(self._encoding)
        text = data.decode("utf-8", "surrogateescape")
        if self.guess is None:
            self._make_guess(text)
        if not self._is_mixed:
            return data.decode(self.guess or _WESTERN, "replace")
        return _UNDECODED.sub(lambda run: _as_bytes(run[0]).decode(_WESTERN, "replace"), text)

    def _make_guess(self, text: str) -> None:
        # The numbers of a table would drown the few words that tell code pages apart.
        words = dict.fromkeys(word for word in re.findall(WORD, text) if not word.isascii())
        self._words = [_as_bytes(word) for word in islice(words, _SAMPLE_WORDS)]
        sample = b" ".join(self._words)
        # UTF-8 that someone has edited in a code page.
        self._is_mixed = 2 * sum(bool(_UNDECODED.search(word)) for word in words) <= len(words)
        # Detection is unreliable on a few accents or signs among Latin letters and digits.
        is_foreign = re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample)
        best = None
        if is_foreign and not self._is_mixed:
            best = from_bytes(sample, cp_isolation=_WINDOWS_PAGES).best()
        self.guess = best.encoding if best else _WESTERN

    def lines(self, blocks: Iterator[bytes]) -> Iterator[str]:
        """Yield the text of about one block at a time. Each ends with a line feed."""
        first = next(blocks, b"")
        blocks, wide = chain([first], blocks), _wide_encoding(first)
        if wide:
            blocks = (text.encode() for text in codecs.iterdecode(blocks, wide))
        else:
            _refuse_binary(first)
        waiting, number = b"", 1
        try:
            for block in blocks:
                # A carriage return at the very end may be the first half of a line end.
                end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, -1)) + 1
                if end:
                    yield (text := _plain_lines(self.decode(waiting + block[:end])))
                    waiting, number = b"", number + text.count("\n")
                waiting += block[end:]
                if len(waiting) > limits.MAX_ROW_BYTES:
                    raise InputError(
                        f"line {number} is longer than the limit of 16 MB. Check that the file "
                        "is a table, with a line for each row."
                    )
            if last := _plain_lines(self.decode(waiting)).removesuffix("\n"):
                yield last + "\n"
        except UnicodeError as error:
            raise InputError(
                f"it is not valid {wide or self._encoding}. Name its code page with --encoding, "
                "or save it as UTF-8."
            ) from error


def decode_roughly(start: bytes) -> str:
    """Decode the start of a file well enough to tell its format."""
    return _plain_lines(start.decode(_wide_encoding(start) or "utf-8-sig", "replace"))


def _as_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _plain_lines(text: str) -> str:
    """Give the text one kind of line end, and no NUL or end-of-file mark."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", "").rstrip("\x1a")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in its digits and separators: every other byte is zero.
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return encoding
    return None


def _refuse_binary(data: bytes) -> None:
    # Some text has a stray NUL, or is padded with them at its end.
    start = data[:4096].rstrip(b"\0")
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", start))
    if controls > 2 + len(start) / 50 or start.count(0) > len(start) * 0.6:
        raise InputError("it is not text, nor any format that is read. Save it as CSV or Parquet.")
