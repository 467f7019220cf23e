"""The `[quality]` section of the cycle file."""

from rateio.schema.settings import Settings


class QualitySettings(Settings):
    """When a reading is flagged."""
