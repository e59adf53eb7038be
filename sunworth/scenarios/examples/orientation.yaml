# Which way should new PV face in Germany and Austria?
# After Hartner, Ortner, Hiesl and Nicoara, "Maximaler Ertrag vs. Kostenminimum".
study: market
name: Which way should new PV face?
system: 2018                # the bundled year; or a mapping of your own series, plants and storage

sweep:
  added_pv_gw: [0, 40, 70, 100]
  # max_yield is what a fixed feed-in tariff rewards; system_optimal gives the least system cost.
  # Also: east_west, or your own mix, such as [{tilt: 45, azimuth: 150, share: 1}].
  orientation: [max_yield, system_optimal]

# More to try:
# co2_eur_per_t: 80
# fuel_eur_per_mwh: {gas: 40}
# demand_twh: 650
# capacity_gw: {nuclear: 0, wind_onshore: 90}
# grid_battery: {power_gw: 20, usable_gwh: 60, charge_efficiency: 0.95, discharge_efficiency: 0.95}
# region_caps_gw: 8         # let the model choose the regions, up to 8 GW in each
# also_offer: [east_west, vertical_bifacial]
# sky_model: perez
