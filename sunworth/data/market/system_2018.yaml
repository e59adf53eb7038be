# Germany and Austria in 2018. Sources and licences: docs/data-sources.md.
# Capacities are ENTSO-E's; storage content, pump power and efficiencies are assumptions.
demand: {file: hourly_2018.csv.gz, column: demand_mw, label: start}
renewables:
  pv:
    series: {file: hourly_2018.csv.gz, column: pv_mw, label: start}
    capacity_mw: 43997
    capacity_at_end_mw: 46492
  wind_onshore:
    series: {file: hourly_2018.csv.gz, column: wind_onshore_mw, label: start}
    capacity_mw: 54520
    capacity_at_end_mw: 55827
  wind_offshore:
    series: {file: hourly_2018.csv.gz, column: wind_offshore_mw, label: start}
    capacity_mw: 5051
    capacity_at_end_mw: 6393
  run_of_river:
    series: {file: hourly_2018.csv.gz, column: run_of_river_mw, label: start}
    capacity_mw: 9465
  biomass:
    series: {file: hourly_2018.csv.gz, column: biomass_mw, label: start}
    capacity_mw: 7887
  other: # waste, industrial gases and geothermal
    series: {file: hourly_2018.csv.gz, column: other_mw, label: start}
plants: {file: plants_2018.csv}
storage:
  pumped_hydro: # Germany: six hours of content
    power_mw: 8918
    usable_mwh: 53500
    charge_efficiency: 0.87
    discharge_efficiency: 0.87
  alpine_pumped_hydro: # Austria: half of its reported output is taken to be natural inflow
    power_mw: 3401
    usable_mwh: 1500000
    charge_efficiency: 0.87
    discharge_efficiency: 0.87
    inflow_twh: 2.35
  reservoirs: # inflow is the reported output
    power_mw: 4425
    charge_mw: 0
    usable_mwh: 1500000
    inflow_twh: 5.55
fuel_eur_per_mwh:
  nuclear: 3 # assumed
  lignite: 3 # assumed: the part of mining cost that depends on output
  hard_coal: {file: fuel_prices_2018.csv, column: hard_coal_eur_per_mwh}
  gas: {file: fuel_prices_2018.csv, column: gas_eur_per_mwh}
  oil: {file: fuel_prices_2018.csv, column: oil_eur_per_mwh}
co2_eur_per_t: {file: fuel_prices_2018.csv, column: co2_eur_per_t}
observed_price: {file: hourly_2018.csv.gz, column: price_eur_per_mwh, label: start}
