"""The mix of load profiles that suits a PV plant best."""

from sunworth.reports.columns import Column
from sunworth.reports.portfolio import sections
from sunworth.studies.common.profiled import CALENDAR_COLUMN
from sunworth.studies.common.study import Study
from sunworth.studies.portfolio import solving
from sunworth.studies.portfolio.schema import PortfolioScenario

_COLUMNS = CALENDAR_COLUMN | {
    "cost_eur": Column("Yearly cost", "EUR", ",.2f", headline=True),
    "self_consumption": Column("Self-consumption", "1", ".1%"),
    "autarky": Column("Autarky", "1", ".1%"),
    "pv_kwp": Column("PV", "kWp", ",.2f"),
}


def _column(name: str) -> Column:
    return _COLUMNS.get(name) or Column(name.removeprefix("share_"), "1", ".0%", headline=True)


STUDY = Study(
    title="The best customers for a PV plant",
    scenario=PortfolioScenario,
    columns=_column,
    check=solving.prepare,
    solve=solving.solve,
    build_network=solving.build_network,
    evaluate=solving.evaluate,
    sections=sections,
)
