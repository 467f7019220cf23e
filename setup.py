"""Installs the four working folders inside the `rateio` package, without relying on symlinks."""

from setuptools import find_packages, setup

FOLDERS = ("schema", "etl", "compute", "reports")


def packages_in(folder: str, name: str) -> list[str]:
    inside = find_packages(folder, exclude=[p for f in FOLDERS for p in (f, f"{f}.*")])
    return [name, *(f"{name}.{package}" for package in inside)]


setup(
    package_dir={"rateio": "rateio"} | {f"rateio.{folder}": folder for folder in FOLDERS},
    packages=packages_in("rateio", "rateio")
    + [package for folder in FOLDERS for package in packages_in(folder, f"rateio.{folder}")],
    package_data={"": ["py.typed", "files/*", "templates/**/*"]},
)
