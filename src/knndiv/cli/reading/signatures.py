"""Tell a file's format from its first bytes, and refuse by name those that are not read."""

import re
from typing import Literal

from knndiv._errors import InputError
from knndiv.cli.reading.decoding import decode_roughly

Format = Literal["npy", "Parquet", "Feather", "Stata", "xlsx", "ARFF", "JSON Lines", "text"]

SAVE_AS = "Save it as CSV or Parquet."
NOT_JSON_LINES = "JSON, but not JSON Lines with an object on each line"

# Where a signature could also begin a header, a byte that is not text has to follow it.
_NOT_TEXT = rb"[^\t\n\r -~]"
_READ: dict[Format, bytes] = {
    "npy": rb"\x93NUMPY",
    "Parquet": rb"PAR1" + _NOT_TEXT,
    "Feather": rb"ARROW1\0\0|FEA1\0|\xff{4}..\0\0",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00",
    "xlsx": rb"PK\x03\x04",
}
_UNREAD_BINARY = {
    "a pickle, which is never loaded": rb"\x80[\x02-\x05]",
    "an old or password-protected Excel workbook": rb"\xd0\xcf\x11\xe0",
    "an encrypted Parquet file": rb"PARE.{0,3}[\0-\x08]",
    "an SPSS file": rb"\$FL[23]@|.{0,250}ASCII SPSS PORT FILE",
    "a SAS data set": rb"\0{12}\xc2\xea\x81",
    "a SAS transport file": rb"HEADER RECORD\*{7}LIB|\*\*COMPRESSED\*\*",
    "an R data file": rb"RD[XAB][23]\n|[XB]\n[\0\x02\x03]\0|A\n[23]\n\d{6}\n\d{6}\n",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "an HDF5 file": rb"\x89HDF",
    "a NetCDF file": rb"CDF[\x01\x02\x05]",
    "a FITS file": rb"SIMPLE  = +T",
    "an ORC file": rb"ORC.{0,8}[\0-\x08]",
    "an Avro file": rb"Obj\x01",
    "an SQLite database": rb"SQLite format 3\0",
    "a DuckDB database": rb".{8}DUCK.{2}\0{6}",
    "an Access database": rb"\0\x01\0\0Standard (Jet|ACE) DB",
    "a dBase file": rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f]...\0.{4}\0\0",
    "a PDF document": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*",
    "a tar archive": rb".{257}ustar(\0|  \0)",
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "packed with zstd": rb"\x28\xb5\x2f\xfd",
    "packed with LZ4": rb"\x04\x22\x4d\x18",
    "packed with Snappy": rb"\xff\x06\0\0sNaPpY",
    "packed twice": rb"\x1f\x8b\x08|BZh[1-9]1AY|\xfd7zXZ",
}
_COMMENTS_ABOVE = r"(?:[ \t]*(?:(?:%|#|--|/[/*]|```).*)?\n)*+\s*"
_ARFF = _COMMENTS_ABOVE + r"(?i:@relation)\s"
_JSON_LINES = _COMMENTS_ABOVE + r'(\{\s*\}\s*)*\{\s*"'
_UNREAD_TEXT = {
    # An object; an array of arrays or objects; an array alone; or an array on each line.
    NOT_JSON_LINES: r'\s*(\{\s*"|\[\s*[\[{]|\[\n|\[.*\]\s*\Z|\[[^]\n]*,[^]\n]*\]\n\[)',
    "HTML": r"(?i)\s*<(!doctype html|html|head|body|table|div|meta|style)[\s>]",
    "XML": r"\s*<([?!]|[A-Za-z][\w:.-]*( [^<>\n]*=[^<>\n]*)?>\s*<[\w:.-]+[^>]*>[^\0]*</)",
    "YAML": r"%YAML|(---\s*\n)?(\w+:\s*\n *)?- [^\W\d][\w ]*: .*\n +[^\W\d][\w ]*: ",
    "an RTF document": r"\{\\rtf",
    "a LaTeX table": _COMMENTS_ABOVE + r"\\(begin\{|documentclass)",
    "an SQL dump": (
        _COMMENTS_ABOVE + r"((CREATE|DROP) TABLE|INSERT INTO|BEGIN[ \w]*;|(PRAGMA|SET) \w+ ?=)"
    ),
    "R code": r"(\w+ <-\s*)?structure\(",
    "a Matrix Market file": r"%%MatrixMarket",
    # Two rows of a label and its index:value pairs, unless the pairs could be times of day.
    "in the sparse format of LIBSVM": (
        _COMMENTS_ABOVE + r"((?!\S+( \d\d?:[0-5]\d)+ *\n)[-+\d.,]+( (qid|\d+):[-+\d.e]+)+ *\n){2}"
    ),
    "a SYLK spreadsheet": r"ID;P.*\n[PFBCO];",
    "a DIF spreadsheet": r"TABLE\n0,1\n",
}
_GIT_LFS = "version https://git-lfs"
_TEXT_EXAMINED = 2**18  # bytes; the comments above an ARFF header can run to many pages
# By the name of a member that only this kind of zip archive has.
_ZIPPED = {
    "an OpenDocument file (.ods)": r"META-INF/manifest\.xml",
    "a binary Excel workbook (.xlsb)": r"xl/workbook\.bin",
    "a Word document": r"word/document\.xml",
    "a Numbers spreadsheet": r"Index/.*\.iwa",
    "a NumPy archive (.npz)": r".*\.npy",
    "a PyTorch file": r".*/data\.pkl",
}


def detect_format(start: bytes) -> Format:
    """Return the format of the file that begins so, or refuse it."""
    for name, signature in _READ.items():
        if re.match(signature, start, re.DOTALL):
            return name
    for description, signature in _UNREAD_BINARY.items():
        if re.match(signature, start, re.DOTALL):
            raise unread(description)
    text = decode_roughly(start[:_TEXT_EXAMINED])
    if re.match(_ARFF, text):
        return "ARFF"
    if re.match(_JSON_LINES, text):
        return "JSON Lines"
    if text.startswith(_GIT_LFS):
        raise InputError("it is a Git LFS pointer, and not the data. Fetch it with git lfs pull.")
    for description, pattern in _UNREAD_TEXT.items():
        if re.match(pattern, text):
            raise unread(description)
    return "text"


def unread_zip(members: list[str]) -> InputError:
    for description, member in _ZIPPED.items():
        if any(re.fullmatch(member, name) for name in members):
            return unread(description)
    return unread("a zip archive")


def unread(description: str) -> InputError:
    is_packed = description.startswith("packed") or description.endswith("archive")
    return InputError(f"it is {description}. {'Unpack it first.' if is_packed else SAVE_AS}")
