# Germany in 2025, on the weather of 2018. Sources and terms: docs/data-sources.md.
# The series carry the calendar of 2025. tools/market_de_2025.py scales them to the energies
# below, which SMARD, ENTSO-E and Fraunhofer ISE publish, as they do the capacities.
demand: {file: hourly_de_2025.csv.gz, column: demand_mw, label: start} # 466 TWh, peak 75.6 GW
renewables:
  pv: # 73.8 TWh fed in; capacity is DC
    series: {file: hourly_de_2025.csv.gz, column: pv_mw, label: start}
    capacity_mw: 100700
    capacity_at_end_mw: 117900
  wind_onshore: # 106.8 TWh; capacity at the year's start
    series: {file: hourly_de_2025.csv.gz, column: wind_onshore_mw, label: start}
    capacity_mw: 63200
  wind_offshore: # 26.2 TWh; capacity at the year's start
    series: {file: hourly_de_2025.csv.gz, column: wind_offshore_mw, label: start}
    capacity_mw: 9200
  run_of_river: # 14.2 TWh
    series: {file: hourly_de_2025.csv.gz, column: run_of_river_mw, label: start}
  biomass: # 35.9 TWh
    series: {file: hourly_de_2025.csv.gz, column: biomass_mw, label: start}
  other: # 15.4 TWh of waste, industrial gases and geothermal
    series: {file: hourly_de_2025.csv.gz, column: other_mw, label: start}
# 15 GW of lignite, 10.5 of hard coal outside the reserve, and 36.6 of gas. Efficiencies, the share
# of combined cycles, and oil are rounded from the plant list of 2018 (Open Power System Data).
plants:
  - {fuel: lignite, capacity_mw: 7500, efficiency: 0.41}
  - {fuel: lignite, capacity_mw: 7500, efficiency: 0.355}
  - {fuel: hard_coal, capacity_mw: 5250, efficiency: 0.455}
  - {fuel: hard_coal, capacity_mw: 5250, efficiency: 0.39}
  - {fuel: gas, capacity_mw: 10200, efficiency: 0.58}
  - {fuel: gas, capacity_mw: 10200, efficiency: 0.53}
  - {fuel: gas, capacity_mw: 2700, efficiency: 0.425}
  - {fuel: gas, capacity_mw: 2700, efficiency: 0.41}
  - {fuel: gas, capacity_mw: 2700, efficiency: 0.395}
  - {fuel: gas, capacity_mw: 2700, efficiency: 0.38}
  - {fuel: gas, capacity_mw: 2700, efficiency: 0.365}
  - {fuel: gas, capacity_mw: 2700, efficiency: 0.345}
  - {fuel: oil, capacity_mw: 3900, efficiency: 0.35}
storage:
  pumped_hydro: # power: ENTSO-E, 2018. Content and efficiencies are assumed
    power_mw: 8918
    usable_mwh: 53500
    charge_efficiency: 0.87
    discharge_efficiency: 0.87
fuel_eur_per_mwh:
  gas: 40.3 # World Bank: 36.3 per MWh of gross calorific value, times 1.11
  hard_coal: 12.5 # the mean of 2025, from World Bank and futures prices
  lignite: 3 # assumed: the part of mining cost that depends on output
  nuclear: 3 # assumed
  oil: 55 # assumed, as in 2018
co2_eur_per_t: 74.5 # the mean futures price of 2025
# The defaults of these four parts are fitted on 2023 and 2024 by tools/fit_market.py.
commitment:
  most_must_run_gw: {gas: 4.05} # what the fitted shares give with these 36.6 GW
scarcity: {}
neighbours: {}
renewable_bids:
  # Assumed: about the fleet at the end of 2025. Newer plants get no pay at negative prices.
  supported_gw: {pv: 118, wind_onshore: 70, wind_offshore: 10}
