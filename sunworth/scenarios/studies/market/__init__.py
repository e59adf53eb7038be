"""The German-Austrian market, after Hartner, Ortner, Hiesl and Nicoara, "Maximaler Ertrag vs.
Kostenminimum"."""

from sunworth.scenarios.studies.market.outcome import COLUMNS
from sunworth.scenarios.studies.market.problem import problem_of
from sunworth.scenarios.studies.market.schema import MarketScenario
from sunworth.scenarios.studies.market.sections import sections
from sunworth.scenarios.studies.market.solve import build_network, evaluate, solve
from sunworth.scenarios.study import Study

STUDY = Study(
    title="The market value of solar power",
    scenario=MarketScenario,
    columns=COLUMNS.__getitem__,
    check=problem_of,
    solve=solve,
    build_network=build_network,
    evaluate=evaluate,
    sections=sections,
)
