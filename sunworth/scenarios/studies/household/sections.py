"""The household's report and PDF summary. matplotlib is loaded only when one is written."""

from collections.abc import Iterator
from pathlib import Path

import xarray as xr

from sunworth.analysis.section import Section


def sections(dataset: xr.Dataset) -> Iterator[Section]:
    from sunworth.analysis.feed_in_report import feed_in_sections
    from sunworth.analysis.household import sections as household

    yield from feed_in_sections(dataset)
    yield from household.sections(dataset)


def write_pdf(dataset: xr.Dataset, path: Path) -> None:
    from sunworth.analysis.household import pdf

    pdf.write_pdf(dataset, path)
