"""How the figures of any market result are shown."""

from sunworth.reports.columns import Column

MARKET_COLUMNS = {
    "system_cost_eur": Column("System cost", "EUR", ",.0f", headline=True),
    "fuel_cost_eur": Column("Fuel, CO2 and running cost", "EUR", ",.0f"),
    "mean_price_eur_per_mwh": Column("Mean price", "EUR/MWh", ".2f", headline=True),
    "market_value_eur_per_mwh": Column("Market value", "EUR/MWh", ".2f"),
    "value_factor": Column("Value factor", "1", ".3f", headline=True),
    "curtailed_twh": Column("Curtailed", "TWh", ".2f", headline=True),
    "surplus_hours": Column("Surplus", "h", ",.0f"),
    "zero_price_hours": Column("Price at zero", "h", ",.0f"),
    "co2_mt": Column("CO2", "Mt", ".1f", headline=True),
    "peak_residual_load_gw": Column("Peak residual load", "GW", ".1f"),
    "shed_twh": Column("Load shed", "TWh", ".3f"),
    "price_correlation": Column("Correlation with observed prices", "1", ".3f"),
    "price_mae_eur_per_mwh": Column("Mean absolute price error", "EUR/MWh", ".2f"),
    "observed_mean_price_eur_per_mwh": Column("Observed mean price", "EUR/MWh", ".2f"),
    "observed_value_factor": Column("Observed value factor of existing PV", "1", ".3f"),
}
