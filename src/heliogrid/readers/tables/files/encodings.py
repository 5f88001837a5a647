"""The text in a file's bytes."""

import codecs
import re

from heliogrid.errors import HeliogridError, warn

_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, label: str) -> str:
    head = content[:4000]
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # General detectors do badly on a few accents among numbers, so count likely letters.
        encoding = max(
            _CODE_PAGES,
            key=lambda page: len(
                re.findall("[éèêàâçôûîïëüöäñóíáÉ°²]", content[:200_000].decode(page, "replace"))
            ),
        )
        lenient = content.decode("utf-8", "replace")
        stray = lenient.count("\ufffd")
        encoding = "utf-8" if len(content) - len(lenient) > stray else encoding
        text = content.decode(encoding, "replace")
        if "\0" not in text:
            warn(f"{label}: it is not valid UTF-8, and is read as {encoding}. Check the accents.")
    if "\0" in text:
        raise HeliogridError("this is not a table. Give CSV, text or a workbook.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a")
