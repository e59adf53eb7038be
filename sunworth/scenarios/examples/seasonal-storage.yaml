# How large a store lets PV alone serve a portfolio all year, and which pair is cheapest?
# After Deutsch (2014), chapter 4.
study: seasonal_storage
calendar: standard              # 336 mean days; or real: a true year with its weather and holidays
site: Mannheim
portfolio: {H0: 0.333, G0: 0.323, G6: 0.344}   # shares of the load within `hours`
hours: "08:00-20:00"
annual_kwh: 1000
reserve_days: 1                 # each evening, the store can serve the next day without sun
pv:
  lcoe_eur_per_kwh: 0.10
storage:
  charge_efficiency: 0.95
  discharge_efficiency: 0.95
  yearly_cost_eur_per_kwh: 0.30 # long-term cost, per kWh of capacity
  wear_eur_per_kwh: 0.05        # short-term cost, per kWh delivered
tariff:
  sell: {eur_per_kwh: 0.07}
certificate_eur_per_kwh: 0.05   # an assumed price of capacity that is bought, not built
fit:
  coefficients: fitted          # or published
sweep:
  pv_ratio: [1.1, 1.25, 1.5, 2.0, 2.5]   # PV energy over load; `optimize` takes the cheapest
