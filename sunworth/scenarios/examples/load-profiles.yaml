# Which kind of customer saves most with PV and no storage, and at what size?
# After Deutsch (2014), chapter 2. The cases at 0.20 EUR/kWh are its table 2.
study: self_consumption
name: PV without storage, by load profile
calendar: standard              # 336 mean days; or real: a true year with its weather and holidays
site: Mannheim                  # or {latitude, longitude}, or {weather: {file}}
load:
  annual_kwh: 1000              # for your own year of load, give {file, column} and drop the profiles
pv:
  tilt: 30
  azimuth: 180                  # south
tariff:                         # the first year's prices
  buy: {eur_per_kwh: 0.22}
  sell: {eur_per_kwh: 0.07}
finance:                        # prices are averaged over the plant's life
  years: 20
  buy_price_growth: 0.03
  sell_price_growth: 0.015
sweep:
  pv.lcoe_eur_per_kwh: [0.20, 0.175, 0.15, 0.125, 0.10]
  load.profile: [H0, L0, L1, L2, G0, G1, G2, G3, G4, G5, G6]   # also H25, G25, L25, P25, S25
keep: [curve_saving]            # leaves out the 55 years of series
