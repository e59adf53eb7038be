"""Stores the modelled prices of `de_2025`, which `spot: de_2025` reads. A test holds them to it."""

import sunworth as sw
from sunworth.data import market

if __name__ == "__main__":
    scenario = {"study": "market", "system": "de_2025", "regions": {"hesse": {}}}
    prices = sw.run(scenario).dataset["price_eur_per_mwh"]
    # Adding zero turns -0.0 into 0.0.
    (prices.to_series().round(2) + 0).to_csv(
        market.FOLDER / "prices_de_2025.csv.gz",
        date_format="%Y-%m-%dT%H:%MZ",
        compression={"method": "gzip", "mtime": 0},
    )
