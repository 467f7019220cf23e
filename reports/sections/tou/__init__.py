"""The report's chapter on the time-of-use tariff."""

from rateio.reports.sections.tou.chapter import section

__all__ = ["section"]
