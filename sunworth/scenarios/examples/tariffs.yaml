# Eight tariffs, each with nothing, PV, a battery or both: which makes storage pay?
# After Auer, Leberer and Fleischhacker (2016). All prices are examples; put in your own.
study: household
name: PV and battery under eight tariffs
year: 2018                        # the year of the bundled spot prices
step: 15min
site: Potsdam                     # or {latitude, longitude}, or {weather: {file}}
load: {profile: family, annual_kwh: 4500}     # or {file: meter.csv}
pv:
  kwp: 5                          # or optimize, with max_kwp
  tilt: 30
  azimuth: 180                    # clockwise from north
  cost_eur_per_kwp: 1400
battery:
  usable_kwh: 5                   # or optimize
  kw_per_kwh: 0.5
  charge_efficiency: 0.95
  discharge_efficiency: 0.95
  fixed_cost_eur: 1000
  cost_eur_per_kwh: 800           # as in the paper's day; try 500
  life_years: 12
  replacement_share: 0.5          # of the first price per kWh
tariff:
  buy:
    preset: two_level             # keys written beside a preset override it
    scale_to_eur_per_kwh: 0.30    # the same bill before investing, so that only the shape differs
  sell: {eur_per_kwh: 0.08}
strategy: optimal                 # least bill, with perfect foresight
finance:
  years: 20
  discount_rate: 0.03
  status_quo_tariff: {buy: {preset: flat}}    # every NPV is against this, with no investment
report:
  maps:                           # the NPV over both sizes, for each tariff
    pv_kwp: [0, 2, 4, 6, 8, 10, 12]
    battery_kwh: [0, 2, 4, 6, 8, 10]
  days: [{start: 2018-01-15}, {start: 2018-07-16}]

variants:
  nothing: {pv.kwp: 0, battery.usable_kwh: 0}
  PV: {battery.usable_kwh: 0}
  battery: {pv.kwp: 0}
  both: {}
sweep:
  tariff.buy.preset:
    - flat
    - one_level
    - two_level
    - three_level
    - two_level_seasonal
    - three_level_seasonal
    - load_following
    - spot
