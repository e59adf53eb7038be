# Curtailment over battery size and feed-in limit, for a plant without any load
#
# After Weniger, Bergner, Tjaden and Quaschning (2014), figure 2. With 1 kWp, the battery's sizes
# read as kWh per kWp. The bundled weather is hourly, which understates peaks and so curtailment.
study: household
name: Curtailment by battery size and limit
site: Munich
load: {annual_kwh: 0}
pv: {kwp: 1, tilt: 30, azimuth: 180}
battery:
  usable_kwh: 1
  power_kw: 1
  charge_efficiency: 0.893
  discharge_efficiency: 0.94
  night_export: true          # with no load, only the grid can empty it
grid: {feed_in_limit_kw_per_kwp: 0.5}
strategy: fixed_limit
forecast: {pv: perfect, load: perfect, horizon_hours: 24}   # a low limit needs all night to empty it
keep: summary
sweep:
  battery.usable_kwh: [0, 0.25, 0.5, 1, 1.5, 2]
  grid.feed_in_limit_kw_per_kwp: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
