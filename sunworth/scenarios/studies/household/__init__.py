"""One household with PV and a battery under any tariff: dispatch, sizes and appraisal."""

from sunworth.analysis.feed_in import FEED_IN_COLUMNS
from sunworth.scenarios.studies.household.feed_in import check, finish
from sunworth.scenarios.studies.household.schema import HouseholdScenario
from sunworth.scenarios.studies.household.sections import sections, write_pdf
from sunworth.scenarios.studies.household.solve import build_network, evaluate, solve
from sunworth.scenarios.studies.household.summary import COLUMNS
from sunworth.scenarios.study import Study

STUDY = Study(
    title="Household with PV and battery",
    scenario=HouseholdScenario,
    columns=(COLUMNS | FEED_IN_COLUMNS).__getitem__,
    check=check,
    solve=solve,
    build_network=build_network,
    evaluate=evaluate,
    sections=sections,
    finish=finish,
    pdf=write_pdf,
)
