"""A copy of all that goes into a network's model, to tell exactly what the next network changes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sunworth.data.timeaxis import Floats

if TYPE_CHECKING:
    import pypsa

Key = tuple[str, str, str]
"""A component type, an attribute and a component's name."""

_RATED = (
    "marginal_cost",
    "capital_cost",
    "p_min_pu",
    "p_max_pu",
    "p_nom",
    "p_nom_min",
    "p_nom_max",
)
_NUMBERS = {
    "Generator": _RATED,
    "Link": _RATED,
    "StorageUnit": (*_RATED, "max_hours", "state_of_charge_initial"),
    "Store": (*(name.replace("p_", "e_") for name in _RATED), "e_initial"),
    "Load": ("p_set",),
}
# A solve writes these, and no optimisation reads them.
_NOT_READ = {"control", "sub_network"}


class NetworkInputs:
    """`numbers` holds what a patch may follow, each as one value or as one per snapshot."""

    def __init__(self, network: "pypsa.Network") -> None:
        self.numbers: dict[Key, Floats] = {}
        self._rest: dict[tuple[str, ...], Any] = {("weights",): network.snapshot_weightings.copy()}
        for component in network.components.values():
            if component.name != "SubNetwork" and not component.static.empty:
                self._add(component, network)

    def _add(self, component: Any, network: "pypsa.Network") -> None:
        kind, static, status = component.name, component.static, component.defaults["status"]
        numbers = _NUMBERS.get(kind, ())
        skipped = {*status.index[status == "Output"], *_NOT_READ, *numbers}
        self._rest[kind, "static"] = static[[c for c in static if c not in skipped]].copy()
        for part in ("dynamic", "piecewise"):
            for attribute, table in getattr(component, part).items():
                is_odd = attribute in numbers and not table.index.equals(network.snapshots)
                if not table.empty and (attribute not in skipped or part == "piecewise" or is_odd):
                    self._rest[kind, part, attribute] = table.copy()
        for attribute in numbers:
            series = component.dynamic.get(attribute, ())
            for name, value in static[attribute].items():
                values = series[name].to_numpy() if name in series else [value]
                self.numbers[kind, attribute, name] = np.array(values, dtype=float)

    def changes(self, other: "NetworkInputs") -> set[Key] | None:
        """Which numbers differ, or None if anything else does."""
        if self._rest.keys() != other._rest.keys() or self.numbers.keys() != other.numbers.keys():
            return None
        if not all(table.equals(other._rest[key]) for key, table in self._rest.items()):
            return None
        numbers = self.numbers.items()
        return {key for key, values in numbers if not np.array_equal(values, other.numbers[key])}
