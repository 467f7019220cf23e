"""The `[report]` section of the cycle file."""

from pathlib import Path

from rateio.schema.settings import Settings


class ReportSettings(Settings):
    """How the reports look."""

    def assets(self, folder: Path) -> dict[str, bytes]:
        """Read the logo and templates that the settings name, to be stored with the run."""
        return {}
