"""Runs Typst on files held in memory, with the fonts that it and Matplotlib bring."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import matplotlib as mpl
import typst


def typeset(source: str, files: Mapping[str, bytes]) -> bytes:
    """Return the PDF. Its root is an empty folder, so the source can read only these `files`."""
    fonts = typst.Fonts(
        include_system_fonts=False, font_paths=[Path(mpl.get_data_path(), "fonts", "ttf")]
    )
    project = {"main.typ": source.encode(), **files}
    with tempfile.TemporaryDirectory() as empty:
        pdf: bytes = typst.compile(  # type: ignore[call-overload]  # its stubs lack this form
            project, root=empty, font_paths=fonts, pdf_tags=False
        )
    return pdf
