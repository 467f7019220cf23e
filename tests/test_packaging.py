import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ("schema", "etl", "compute", "reports")


@pytest.mark.slow
def test_the_wheel_holds_every_file_when_built_without_symlinks(tmp_path):
    source = tmp_path / "source"
    for folder in ("rateio", *FOLDERS):
        left_out = shutil.ignore_patterns("__pycache__", *(FOLDERS if folder == "rateio" else ()))
        shutil.copytree(ROOT / folder, source / folder, ignore=left_out)
    files = [file.relative_to(source).as_posix() for file in source.rglob("*") if file.is_file()]
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    for folder in FOLDERS:  # what git makes of a symlink on Windows
        (source / "rateio" / folder).write_text(f"../{folder}", encoding="utf-8")
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert held == {f"rateio/{name.removeprefix('rateio/')}" for name in files}
