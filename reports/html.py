"""The report as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping

from rateio.reports.assets import HTML_TEMPLATE, stored_logo, stored_templates
from rateio.reports.language import Voice
from rateio.reports.layout import Printed
from rateio.reports.templating import fill


def as_html(report: Printed, say: Voice, assets: Mapping[str, bytes]) -> bytes:
    logo = stored_logo(assets)
    address = logo and f"data:{logo.media_type};base64,{base64.b64encode(logo.content).decode()}"
    values = {"report": report, "say": say, "logo": address}
    return fill(HTML_TEMPLATE, stored_templates(assets), values).encode()
