# Six million homes with PV under four policies: who gains, and who pays?
# All prices are examples. The fixed energy price is about the market's mean, plus a margin.
study: prosumer_market
name: Four policies for six million solar homes
system: 2018

households:                 # without a `region`, a type is spread over all 23
  family:
    count: 3000000
    load: {profile: family, annual_kwh: 4500}
    pv: {kwp: 8, tilt: 35, azimuth: 180, cost_eur_per_kwp: 1300}
    battery:                # try usable_kwh: optimize
      usable_kwh: 8
      charge_efficiency: 0.95
      discharge_efficiency: 0.95
      cost_eur_per_kwh: 450
  couple:
    count: 3000000
    load: {profile: couple, annual_kwh: 3000}
    pv:                     # or leave out the faces, and add `choose_angles: true` to the type
      kwp: 5
      faces: [{tilt: 25, azimuth: 90}, {tilt: 25, azimuth: 270}]
      cost_eur_per_kwp: 1300

tariff:
  buy:
    eur_per_kwh: 0.075
    grid_fee: {eur_per_kwh: 0.08}
    levies_eur_per_kwh: 0.09
    vat: 0.19
  sell: {eur_per_kwh: 0.08}
finance: {years: 20, discount_rate: 0.03}

variants:
  flat: {}
  time of use:
    tariff.buy.grid_fee.periods:
      - {hours: "00:00-05:00", factor: 0.25}
      - {hours: "17:00-20:00", factor: 1.45}
  spot:                     # both prices follow the market; exports also earn a premium
    tariff.buy.spot: market
    tariff.buy.eur_per_kwh: 0.03
    tariff.sell: {spot: market, eur_per_kwh: 0.05}
  60 % limit:
    grid.feed_in_limit_kw_per_kwp: 0.6
