"""What a household tariff does to wholesale prices, and what those then do to households."""

from sunworth.analysis.prosumer_report import sections
from sunworth.scenarios.studies.prosumer_market.outcome import COLUMNS
from sunworth.scenarios.studies.prosumer_market.population import population_of
from sunworth.scenarios.studies.prosumer_market.schema import ProsumerMarketScenario
from sunworth.scenarios.studies.prosumer_market.solve import build_network, evaluate, solve
from sunworth.scenarios.study import Study

STUDY = Study(
    title="From roof to market",
    scenario=ProsumerMarketScenario,
    columns=COLUMNS.__getitem__,
    check=population_of,
    solve=solve,
    build_network=build_network,
    evaluate=evaluate,
    sections=sections,
)
