# Which mix of customers suits a PV plant best, all day and from 8 to 20 h?
# After Deutsch (2014), chapter 3.
study: portfolio
calendar: standard              # 336 mean days; or real: a true year with its weather and holidays
site: Mannheim
profiles: [H0, G0, G1, G2, G3, G4, G5, G6, L0, L1, L2]   # or H25, G25, L25, or own_profiles
# own_profiles:
#   dairy: {file: dairy.csv, column: load_kw}
# bounds:
#   G1: {max_share: 0.3}
load_ratio: 1.5                 # the load within `hours`, over the PV energy
cost_tolerance: 0.01            # each share's range covers the mixes within 1 % of the best cost
pv:
  annual_kwh: 1000
  lcoe_eur_per_kwh: 0.20
tariff:
  retail: {eur_per_kwh: 0.22}   # what customers pay for PV
  buy: {eur_per_kwh: 0.13}      # what it costs to cover the rest of their load
  sell: {eur_per_kwh: 0.07}     # what the surplus earns
sweep:
  hours: ["00:00-24:00", "08:00-20:00"]
