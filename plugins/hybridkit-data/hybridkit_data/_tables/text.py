"""Turns bytes into text, in whatever encoding they were saved."""

import codecs
import re

from hybridkit import InputError

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gbk"]


def decode(name: str, content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, with plain line ends, and the code page if one had to be guessed."""
    guess = None
    encoding = encoding or _unicode_form(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is no encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding}. Set `encoding`.") from None
        guess = _code_page(content)
        text = content.decode(guess, errors="replace")
    text = text.rstrip("\x1a\x00")
    if "\x00" in text or "\x1a" in text:
        raise InputError(
            f"{name} is damaged, or is neither text nor a spreadsheet. Unpack it if it is an "
            "archive, or save it as CSV or xlsx."
        )
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    return text.replace("\ufeff", ""), guess


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16, every other byte of digits and Latin letters is zero.
    head = content[:2000]
    for first, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[first::2].count(0) > 0.3 * len(head):
            return encoding
    return None


def _code_page(content: bytes) -> str:
    """Western accents and unit signs stand alone, while other scripts come in runs."""
    lines = re.findall(rb"[\x80-\xff][^\n]*", content[:1_000_000])
    foreign = b"\n".join(lines[:200])
    if not re.search(rb"[\x80-\xff]{4}", foreign):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
