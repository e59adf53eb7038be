# Battery strategies under a feed-in limit: what forecasts save from curtailment
#
# After Weniger, Bergner, Tjaden and Quaschning (2014). The bundled weather is hourly. That
# understates PV peaks, and so curtailment, most of all at high limits. docs/feed-in-limit.md says
# by how much; use a measured `pv.series` of a few minutes where the figure matters.
study: household
name: Strategies under a feed-in limit
site: Munich
load: {profile: family, annual_kwh: 5300}
pv: {kwp: 5, tilt: 30, azimuth: 180, cost_eur_per_kwp: 1400}
battery:
  usable_kwh: 5
  power_kw: 5
  charge_efficiency: 0.893
  discharge_efficiency: 0.94
  cost_eur_per_kwh: 500
  night_export: false         # true: it may feed in at night to make room for the next peak
grid: {feed_in_limit_kw_per_kwp: 0.4}
tariff:                       # example prices
  buy: {eur_per_kwh: 0.30}
  sell: {eur_per_kwh: 0.08}
strategy: dynamic_limit
forecast:                     # or one word for both: history, perfect
  pv: history                 # or perfect, {error: 0.3, seed: 1}, {file: forecasts.csv}
  load: history               # the same, or same_weekdays
  horizon_hours: 15
sweep:
  strategy:
    - early                   # charge from any surplus, and curtail what is over the limit
    - fixed_limit             # keep back the room that the forecast peak needs
    - dynamic_limit           # hold the lowest feed-in level that still fills the battery
  grid.feed_in_limit_kw_per_kwp: [0.2, 0.3, 0.4, 0.5, 0.6]
