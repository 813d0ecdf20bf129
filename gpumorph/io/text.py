"""The one place that decodes users' text files."""

import codecs
import logging
import os
import re

from gpumorph.errors import InputError
from gpumorph.io.reading import FilePath, open_input

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_text(path: FilePath) -> str:
    """The file's text, with no byte-order mark and with every line end as a newline."""
    name = os.fspath(path)
    with open_input(path) as file:
        data = file.read()
    encoding = _evident_encoding(data)
    is_legacy = False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{name} starts as {encoding.upper()} text but breaks off at byte {error.start}. "
                "Save it again as UTF-8 text."
            ) from error
        text, is_legacy = data.decode("cp1252", errors="replace"), True
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # DOS programs end a file with Ctrl-Z.
    if _CONTROL_CHARACTERS.search(text):
        raise InputError(f"{name} is not a text file. Check the path, or save it as UTF-8 text.")
    if is_legacy:
        # Numbers read the same in every code page, so only names can come out wrong.
        logging.getLogger("gpumorph").info(
            "%s is not UTF-8, so it is read as Windows-1252. Save it as UTF-8 if names look wrong.",
            name,
        )
    return re.sub(r"\r*\n|\r", "\n", text)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Mostly ASCII text in unmarked UTF-16 has a zero in every other byte.
    start = data[:512]
    for zeros, rest, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[zeros::2].count(0) > len(start) / 4 > 8 * start[rest::2].count(0):
            return encoding
    return None
