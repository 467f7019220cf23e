"""Runs Typst in a folder of its own, with the fonts that it and Matplotlib bring."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import matplotlib as mpl
import typst


def typeset(source: str, files: Mapping[str, bytes]) -> bytes:
    """Return the PDF. The source can read these `files` and no others."""
    fonts = typst.Fonts(
        include_system_fonts=False, font_paths=[Path(mpl.get_data_path(), "fonts", "ttf")]
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {"main.typ": source.encode(), **files}.items():
            Path(folder, name).write_bytes(content)
        main = Path(folder, "main.typ")
        return typst.compile(main, root=main.parent, font_paths=fonts, pdf_tags=False)
