# How large a battery for a Hamburg family, and does it pay? An appraisal to hand to a client.
# The model household of Ibrahim (2013), at the prices of 2013. Add --pdf for a short summary.
study: household
name: Battery appraisal for a family in Hamburg
site: Hamburg
load: {persons: 4}                # 4,500 kWh a year; or annual_kwh, or {file: meter.csv}
pv:
  kwp: 5
  tilt: 30
  azimuth: 180
  yield_kwh_per_kwp: 928          # scale the weather's output to a known yield
  module: {power_w: 250, area_m2: 1.63}
  cost_eur_per_kwp: 1800
  inverter_replacement_eur: 1000
  inverter_life_years: 10
  existing: false                 # true appraises the battery alone, as a retrofit
battery:                          # lossless, as in the thesis; `preset: lithium` adds losses
  usable_kwh: 5                   # or gross_kwh
  depth_of_discharge: 0.8
  power_kw: 5
  cycle_life: 5000
  life_years: 20
  cost_eur_per_kwh: 3000
grid: {feed_in_limit_kw_per_kwp: 0.6}         # the grant's condition
tariff:
  buy: {eur_per_kwh: 0.26}
  sell: {eur_per_kwh: 0.15}
strategy: early                   # charge from any surplus, discharge into any deficit
finance:
  years: 20
  discount_rate: 0                # the thesis does not discount; try 0.03
  buy_price_growth: 0.05
  maintenance_share: 0.015
  residual_value: true            # a battery replaced late is not written off whole
  grant: {preset: kfw_275}
  loan: {share: 0.5, interest_rate: 0.04}
report:
  maps: {min_autarky_gain: 0.02}  # 0 to 10 kWp and kWh; a further kWh must add 2 points
  sensitivity: 0.2                # each input 20 % lower and higher
  catalogue: {preset: de_2013}    # add or amend under `products`
