"""Where a network's numbers stand in the vectors of its programme.

These rules repeat a little of PyPSA. So each is first checked against the model that PyPSA built,
and a number is followed only if all its uses are known.
"""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver.inputs import Key, NetworkInputs
from sunworth.dispatch.solver.matrices import Matrices
from sunworth.dispatch.solver.programme import Indices, Programme

if TYPE_CHECKING:
    import pypsa

# Any other constraint, such as a ramp limit, may use a number in a way that no rule knows.
_KNOWN = re.compile(
    r"\w+-(fix|ext)-\w+-(lower|upper)|Bus(-meshed-\d+)?-nodal_balance|\w+-energy_balance"
    r"|\w+-\w+_set|\w+-e_sum_(min|max)|Kirchhoff-Voltage-Law|GlobalConstraint-.*"
    r"|\w+-com-(p-lower|p-upper|transition-.*|up-time|down-time|status-.*)|\w+-\w+-p-fixed-upper"
)
# A global constraint may count sizes, capital costs and initial energy, but none of these.
_UNCOUNTED = {"marginal_cost", "p_set", "p_min_pu", "p_max_pu", "e_min_pu", "e_max_pu"}
_BOTH_ENDS = ("row_lower", "row_upper")
# By component type: the variable with a marginal cost, and the limits as (variable, end, per unit).
_POWER = [("p", "lower", "p_min_pu"), ("p", "upper", "p_max_pu")]
_LAYOUT = {
    "Generator": ("p", _POWER),
    "Link": ("p", _POWER),
    "Store": ("p", [("e", "lower", "e_min_pu"), ("e", "upper", "e_max_pu")]),
    "StorageUnit": (
        "p_dispatch",
        [
            ("p_dispatch", "upper", "p_max_pu"),
            ("p_store", "upper", "p_min_pu"),
            ("state_of_charge", "upper", "max_hours"),
        ],
    ),
}
_INITIAL = {
    "Store": ("e_initial", "e_cyclic"),
    "StorageUnit": ("state_of_charge_initial", "cyclic_state_of_charge"),
}


class _Rule(NamedTuple):
    """`formula` of the numbers at `keys` stands at `places` in each of the `vectors`."""

    keys: list[Key]
    formula: Callable[..., Floats]
    vectors: tuple[str, ...]
    places: Indices

    def values(self, inputs: NetworkInputs) -> Floats:
        return self.formula(*(inputs.numbers[key] for key in self.keys))


class Patches:
    """`inputs` date from before the build, and `own_constraints` names those that PyPSA made."""

    def __init__(
        self,
        network: "pypsa.Network",
        inputs: NetworkInputs,
        matrices: Matrices,
        own_constraints: Collection[str],
    ) -> None:
        self._programme, self._inputs = matrices.programme, inputs
        self._rules: list[_Rule] = []
        if all(_KNOWN.fullmatch(name) for name in own_constraints) and _is_plain(network):
            self._rules = list(_rules(network, matrices))
        self._followed = {key for rule in self._rules for key in rule.keys}
        self._followed -= {key for r in self._rules if not self._holds(r) for key in r.keys}
        if len(network.global_constraints):
            self._followed = {key for key in self._followed if key[1] in _UNCOUNTED}

    def _holds(self, rule: _Rule) -> bool:
        values = rule.values(self._inputs)
        return bool((rule.places >= 0).all()) and all(
            np.allclose(getattr(self._programme, vector)[rule.places], values, rtol=1e-12, atol=0)
            for vector in rule.vectors
        )

    def programme_of(self, network: "pypsa.Network") -> Programme | None:
        """The network's programme, or None if it differs in more than the rules can follow."""
        inputs = NetworkInputs(network)
        changes = self._inputs.changes(inputs)
        if changes is None or not changes <= self._followed:
            return None
        if any(np.isnan(inputs.numbers[key]).any() for key in changes):
            return None
        vectors = {name: getattr(self._programme, name).copy() for name in ("cost", *_BOTH_ENDS)}
        for rule in self._rules:
            if changes.intersection(rule.keys):
                for vector in rule.vectors:
                    vectors[vector][rule.places] = rule.values(inputs)
        return replace(self._programme, **vectors)


def _is_plain(network: "pypsa.Network") -> bool:
    """Whether no feature is in use that spreads numbers in ways of its own."""
    if network.has_scenarios or network.has_periods:
        return False
    for component in network.components.values():
        static = component.static
        if any(not table.empty for table in component.piecewise.values()):
            return False
        if "committable" in static and (static["committable"] & static["p_nom_extendable"]).any():
            return False
        if "maintainable" in static and static["maintainable"].any():
            return False
    return True


def _rules(network: "pypsa.Network", matrices: Matrices) -> Iterator[_Rule]:
    hours = network.snapshot_weightings["objective"].to_numpy(copy=True)
    for kind in _LAYOUT:
        static = network.components[kind].static
        for name, asset in static[static["active"]].iterrows():
            columns = matrices.columns(f"{kind}-{_LAYOUT[kind][0]}", name)
            yield _Rule([(kind, "marginal_cost", name)], hours.__mul__, ("cost",), columns)
            yield from _limit_rules(kind, name, asset, matrices)
            if kind in _INITIAL and not asset[_INITIAL[kind][1]]:
                first = matrices.rows(f"{kind}-energy_balance", name)[:1]
                yield _Rule([(kind, _INITIAL[kind][0], name)], np.negative, _BOTH_ENDS, first)
    for bus, loads in network.loads[network.loads["active"]].groupby("bus"):
        keys = [("Load", "p_set", name) for name in loads.index]
        yield _Rule(keys, _demand(loads["sign"].tolist()), _BOTH_ENDS, matrices.balance_rows(bus))


def _limit_rules(kind: str, name: str, asset: Any, matrices: Matrices) -> Iterator[_Rule]:
    size = "e_nom" if kind == "Store" else "p_nom"
    if asset[f"{size}_extendable"]:
        if np.isnan(asset["overnight_cost"]):
            column = np.atleast_1d(matrices.columns(f"{kind}-{size}", name))
            yield _Rule([(kind, "capital_cost", name)], np.positive, ("cost",), column)
        for end, attribute in (("lower", f"{size}_min"), ("upper", f"{size}_max")):
            if np.isfinite(asset[attribute]):
                row = np.atleast_1d(matrices.rows(f"{kind}-ext-{size}-{end}", name))
                yield _Rule([(kind, attribute, name)], np.positive, (f"row_{end}",), row)
    elif not asset.get("committable", False):
        for variable, end, per_unit in _LAYOUT[kind][1]:
            rows = matrices.rows(f"{kind}-fix-{variable}-{end}", name)
            formula = _charging_limit if variable == "p_store" else _limit
            yield _Rule(
                [(kind, size, name), (kind, per_unit, name)], formula, (f"row_{end}",), rows
            )


def _limit(size: Floats, per_unit: Floats) -> Floats:
    """None of an infinite size is zero."""
    return np.where(per_unit == 0, 0.0, size) * per_unit


def _charging_limit(size: Floats, p_min_pu: Floats) -> Floats:
    return _limit(size, -p_min_pu)


def _demand(signs: list[float]) -> Callable[..., Any]:
    return lambda *loads: sum(-sign * load for sign, load in zip(signs, loads, strict=True))
