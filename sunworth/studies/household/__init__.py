"""One household with PV and a battery under any tariff: dispatch, sizes and appraisal."""

from sunworth.reports.household.columns import FEED_IN_COLUMNS, HOUSEHOLD_COLUMNS
from sunworth.studies.common.study import Study
from sunworth.studies.household.feed_in import check, finish
from sunworth.studies.household.schema import HouseholdScenario
from sunworth.studies.household.sections import sections, write_pdf
from sunworth.studies.household.solve import build_network, evaluate, solve

STUDY = Study(
    title="Household with PV and battery",
    scenario=HouseholdScenario,
    columns=(HOUSEHOLD_COLUMNS | FEED_IN_COLUMNS).__getitem__,
    check=check,
    solve=solve,
    build_network=build_network,
    evaluate=evaluate,
    sections=sections,
    finish=finish,
    pdf=write_pdf,
)
