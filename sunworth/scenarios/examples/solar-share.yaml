# How much of a country's demand PV covers, by installed PV and storage
#
# After Weniger, Bergner, Tjaden and Quaschning (2014), figure 2. PV serves demand first, fills the
# storage with what is left, and is curtailed beyond that. There is no trade and no other plant.
study: solar_share
name: Solar share over PV and storage
system: 2018                  # the bundled year of Germany and Austria, or your own as for `market`
demand_twh: 600
pv_gw: 400
grid_battery: {usable_gwh: 400, charge_efficiency: 0.893, discharge_efficiency: 0.94}
sweep:
  pv_gw: [36, 100, 200, 300, 400, 500, 600]
  grid_battery.usable_gwh: [0, 50, 200, 400, 800, 1200]
