"""Decodes the small files that people edit by hand: cycle files, templates and logos."""

import codecs


def decoded(content: bytes) -> str:
    """Go by the byte-order mark, or else line by line, since two editors may have saved it."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    return "".join(f"{_line(line)}\n" for line in content.splitlines())


def _line(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
