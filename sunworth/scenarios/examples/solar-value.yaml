# What are Germany's next 100 GW of PV worth, by orientation and with batteries?
study: market
name: What are the next 100 GW of PV worth?
system: de_2025             # Germany's plants, demand and fuel prices of 2025, on the bundled weather
added_pv_gw: 100            # the neighbours build in proportion
also_offer: [vertical_bifacial]
report_region: hesse

sweep:
  orientation:
    south: max_yield        # what a fixed feed-in tariff rewards
    east-west: east_west    # pairs at a tilt of 15°
    optimum: system_optimal # the least system cost, with all plants at their bids
  grid_battery:
    no batteries: null
    100 GWh: {power_gw: 25, usable_gwh: 100, charge_efficiency: 0.95, discharge_efficiency: 0.95}

# More to try:
# also_offer: []            # one-sided modules only
# region_caps_gw: 10        # let the model choose the regions, up to 10 GW in each
# capacity_gw: {wind_onshore: 115, lignite: 9, gas: 50}
# co2_eur_per_t: 120
# system: {based_on: de_2025, neighbours: {build_alongside: false}}
