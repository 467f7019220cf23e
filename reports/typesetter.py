"""Runs Typst in a folder of its own, with its own fonts and that of the charts."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

import matplotlib as mpl
import typst


def typeset(source: str, files: Mapping[str, bytes]) -> bytes:
    """Return the PDF. The source can read these `files` and no others of the user's."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        for name, content in {"main.typ": source.encode(), **files}.items():
            (folder / name).write_bytes(content)
        # Not Matplotlib's other fonts: for one missing glyph, its last resort blanks a whole label.
        shutil.copy(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), folder)
        fonts = typst.Fonts(include_system_fonts=False, font_paths=[folder])
        return typst.compile(folder / "main.typ", root=folder, font_paths=fonts, pdf_tags=False)
