"""How much of a country's demand PV can cover, by installed PV and storage."""

from sunworth.analysis.solar_share_report import sections
from sunworth.scenarios.studies.solar_share.schema import SolarShareScenario
from sunworth.scenarios.studies.solar_share.solving import (
    COLUMNS,
    build_network,
    country,
    evaluate,
    solve,
)
from sunworth.scenarios.study import Study

STUDY = Study(
    title="National solar share",
    scenario=SolarShareScenario,
    columns=COLUMNS.__getitem__,
    check=country,
    solve=solve,
    build_network=build_network,
    evaluate=evaluate,
    sections=sections,
)
