"""The `[report]` section of the cycle file."""

from pathlib import Path

from rateio.schema.settings import Settings


class Signatory(Settings):
    """Someone who signs the report."""

    name: str
    """Printed under a line to sign on."""
    role: str = ""
    """Their post or professional registration."""


class ReportSettings(Settings):
    """How the reports look."""

    title: str = ""
    """Title on the cover. By default, a general one in the report's language."""
    organisation: str = ""
    """Who issues the report. It stands on the cover and at the head of each page."""
    reference: str = ""
    """The technical note's own number, such as `12/2026-REG`."""
    notice: str = ""
    """A statement for the cover and the first page, such as that this is a draft."""
    signatories: tuple[Signatory, ...] = ()
    """Who signs it. By default there are blank lines for an author and an approver."""
    logo: str | None = None
    """A PNG, JPEG or SVG file for the cover."""
    templates: str | None = None
    """A folder with your own `report.html.jinja`, `report.typ.jinja` or both."""

    def assets(self, folder: Path) -> dict[str, bytes]:
        """Read the logo and templates that the settings name, to be stored with the run."""
        if self.logo is None and self.templates is None:
            return {}
        from rateio.reports.assets import read_assets  # Jinja and Typst are slow to import

        return read_assets(folder, self.logo, self.templates)
