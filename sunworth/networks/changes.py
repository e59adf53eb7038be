"""What a user did to a built network, in a form that can be done again to another."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from sunworth import notes
from sunworth.data.inputs import Extension
from sunworth.errors import SolveError
from sunworth.networks.base import quiet

if TYPE_CHECKING:
    import pypsa

Part = tuple[str, str]
"""A kind of component, such as `Link`, and a name."""

# Every network gets these from PyPSA, or from solving.
_DERIVED = ("LineType", "TransformerType", "SubNetwork")
_NO_EFFECT = ("control", "color", "nice_name", "type", "x", "y")


@dataclass(frozen=True, eq=False)
class Changes:
    """Components that were added or removed, and inputs that were set to other values."""

    added: dict[Part, dict[str, Any]] = field(default_factory=dict)
    altered: dict[Part, dict[str, tuple[Any, Any]]] = field(default_factory=dict)
    """By attribute, the value as built and the user's."""
    removed: list[Part] = field(default_factory=list)

    @classmethod
    def between(cls, built: "pypsa.Network", network: "pypsa.Network") -> Self:
        changes, before, after = cls(), _inputs(built), _inputs(network)
        changes.removed.extend(part for part in before if part not in after)
        for part, values in after.items():
            if part not in before:
                changes.added[part] = values
                continue
            pairs = {key: (before[part].get(key, new), new) for key, new in values.items()}
            if pairs := {key: pair for key, pair in pairs.items() if _differs(*pair)}:
                changes.altered[part] = pairs
        return changes

    @property
    def is_empty(self) -> bool:
        parts = [*self.added, *self.altered, *self.removed]
        return all(kind == "Carrier" for kind, _ in parts)

    def ignore(self, part: Part, *prefixes: str) -> None:
        """Forget the altered attributes of one component whose names begin like this."""
        pairs = self.altered.pop(part, {})
        if kept := {key: pair for key, pair in pairs.items() if not key.startswith(prefixes)}:
            self.altered[part] = kept

    def apply(self, network: "pypsa.Network") -> None:
        """Raises SolveError where the user replaced a value that this network does not have."""
        inputs, absent = _inputs(network), network.meta.get("absent_carriers", ())
        with quiet():
            for part in inputs.keys() & self.removed:
                network.remove(*part)
            for part, values in self.added.items():
                network.add(*part, overwrite=True, **values)
            for (kind, name), pairs in self.altered.items():
                found = inputs.get((kind, name))
                if found is None or found.get("carrier") in absent:
                    continue
                for key, (old, new) in pairs.items():
                    if _differs(old, found[key]):
                        raise SolveError(f"{key} of the {kind} {name} was set for one year alone.")
                    _set(network.components[kind], name, key, new)


def extension_of(
    built: "pypsa.Network", network: "pypsa.Network", changes: Changes, given: Extension | None
) -> Extension | None:
    """What turns `built` into the problem that the user solved, or None if that is not known.

    `given` holds the constraints that the user passed on. This changes `built`.
    """
    from sunworth.networks.model import create_model

    constrain = given.extra_functionality if given else None
    extension = Extension(None if changes.is_empty else changes.apply, constrain)
    with quiet():
        if network.model is None:
            return extension
        changes.apply(built)
        create_model(built)
        if constrain:
            constrain(built, built.snapshots)
    ours, theirs = ({*n.model.constraints, *n.model.variables} for n in (built, network))
    if ours - theirs:
        notes.warn(
            f"The network was solved without {', '.join(sorted(ours - theirs))}. Solve a copy or "
            "a saved network with sunworth.solve, which builds these again."
        )
    is_known = ours == theirs - {"objective_constant"} and has_same_costs(built, network)
    return extension if is_known else None


def has_same_costs(built: "pypsa.Network", network: "pypsa.Network") -> bool:
    """Whether two models have the same objective, as far as a sum of its factors tells."""
    with quiet():
        models = [built.model, network.model]
    if any(model is None for model in models):
        return True
    sums = [
        float(abs(m.objective.coeffs).sum()) - ("objective_constant" in m.variables) for m in models
    ]
    return bool(np.isclose(sums[0], sums[1], rtol=1e-9))


def _set(component: "pypsa.Components", name: str, key: str, value: Any) -> None:
    if isinstance(value, pd.Series):
        component.dynamic[key][name] = value
        return
    component.static.loc[name, key] = value
    if name in component.dynamic.get(key, ()):
        del component.dynamic[key][name]


def _inputs(network: "pypsa.Network") -> dict[Part, dict[str, Any]]:
    """Each component's inputs; a series stands in place of its static value."""
    found: dict[Part, dict[str, Any]] = {}
    with quiet():
        for component in network.components:
            status = component.defaults["status"]
            outputs = status.index[status == "Output"]
            keys = component.static.columns.difference([*outputs, *_NO_EFFECT])
            if component.name in _DERIVED:
                continue
            for name, row in component.static[keys].iterrows():
                series = {key: table.get(name) for key, table in component.dynamic.items()}
                values = {k: v if series.get(k) is None else series[k] for k, v in row.items()}
                found[component.name, name] = values
    return found


def _differs(old: Any, new: Any) -> bool:
    if isinstance(old, str) or isinstance(new, str):
        # Solving fills in the carriers that were left empty.
        return bool(old) and old != new
    return not np.allclose(old, new, rtol=1e-9, atol=1e-12, equal_nan=True)
