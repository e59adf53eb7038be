study: household
name: Format version 1
step: 1h
site: Hamburg
load: {profile: H0, annual_kwh: 4000}
pv: {kwp: 5, cost_eur_per_kwp: 1400}
battery: {usable_kwh: 5, charge_efficiency: 0.95, discharge_efficiency: 0.95, cost_eur_per_kwh: 500}
tariff:
  buy:
    eur_per_kwh: 0.20
    periods:
      - {hours: "06:00-22:00", add_eur_per_kwh: 0.12}
  sell: {eur_per_kwh: 0.08}
finance: {years: 20, discount_rate: 0.03}
sweep:
  strategy: [optimal, early]
keep: [stored_kwh]
