"""A home battery: its size, limits, losses, life and price."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from sunworth.components.base import Efficiency, NonNegative, Positive, Share
from sunworth.components.home import Storage
from sunworth.components.presets import WithPreset
from sunworth.components.rules import NonNegativeRate, Size, at_most_one
from sunworth.errors import InputError

DEFAULT_KW_PER_KWH = 0.5
_HOURS_PER_MONTH = 730


class Battery(WithPreset):
    """A battery. Presets: `lithium`, `lead_acid`, `nicd`, `nimh`."""

    preset_key: ClassVar[str] = "battery"

    usable_kwh: Size | None = None
    """Usable capacity, or `optimize` for the size with the best NPV."""
    gross_kwh: NonNegative | None = None
    """Nameplate capacity, in place of `usable_kwh`."""
    depth_of_discharge: Efficiency = 1
    """Usable capacity over gross capacity."""
    max_kwh: Positive | None = None
    """Bound for `optimize`. Left out: three days of mean load, and at least 20 kWh."""
    power_kw: Positive | None = None
    """Limit on charging and discharging, at the AC terminals."""
    kw_per_kwh: Positive | None = None
    """The same limit per usable kWh. With neither, it is 0.5."""
    max_charge_kw: Positive | None = None
    """A lower limit for charging alone."""
    coupling: Literal["ac", "dc"] = "ac"
    """`dc` shares the PV inverter: it can store what that clips, and is held to its limit."""
    charge_efficiency: Efficiency = 1
    """From the AC side into the cells, converters included."""
    discharge_efficiency: Efficiency = 1
    """From the cells to the AC side."""
    min_soc: Share = 0
    """Bottom of the charge window, as a share of usable capacity."""
    max_soc: Share = 1
    """Top of the charge window."""
    initial_soc: Share | None = None
    """Charge at the start; by default `min_soc`."""
    self_discharge_per_month: Annotated[Share, Field(le=0.9)] = 0
    """Share of the energy above `min_soc` that is lost in a month."""
    wear_eur_per_kwh: NonNegative = 0
    """Cost per kWh discharged. It steers `optimal` and counts in the NPV, but not in the bill."""
    grid_charging: bool = True
    """If false, the battery charges from the PV surplus only."""
    grid_export: bool = True
    """If false, the battery covers the household's deficit only."""
    night_export: bool = False
    """Lets `fixed_limit` and `dynamic_limit` feed in at night, to make room for the next peak."""
    cost_eur_per_kwh: NonNegative = 0
    """Price per usable kWh."""
    fixed_cost_eur: NonNegative = 0
    """Price of having a battery at all. It is not paid again at a replacement."""
    life_years: Annotated[Positive, Field(ge=1)] | None = None
    """Calendar life. Left out, age alone ends no battery."""
    cycle_life: Annotated[Positive, Field(ge=10)] | None = None
    """Full cycles of the usable capacity until it is replaced."""
    replacement_share: NonNegative = Field(default=1, le=2)
    """Price of a replacement, as a share of the first price per kWh."""
    fade_per_year: NonNegativeRate = 0
    """Share of capacity lost with each year of age."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        at_most_one(self, "usable_kwh", "gross_kwh")
        at_most_one(self, "power_kw", "kw_per_kwh")
        if self.usable_kwh is None and self.gross_kwh is None:
            raise InputError("is missing. Add it, or gross_kwh.", "usable_kwh")
        if self.night_export and not self.grid_export:
            raise InputError("needs grid_export. Change one of the two.", "night_export")
        if self.min_soc >= self.max_soc:
            raise InputError(
                f"must be below max_soc, but {self.min_soc:g} is not below {self.max_soc:g}.",
                "min_soc",
            )
        if self.initial_soc is not None and not self.min_soc <= self.initial_soc <= self.max_soc:
            raise InputError(
                f"{self.initial_soc:g} is outside the charge window, from min_soc {self.min_soc:g} "
                f"to max_soc {self.max_soc:g}. Start within it.",
                "initial_soc",
            )
        return self

    @property
    def size_kwh(self) -> float | Literal["optimize"]:
        """Usable capacity, however it was given."""
        if self.usable_kwh is not None:
            return self.usable_kwh
        return (self.gross_kwh or 0) * self.depth_of_discharge

    @property
    def window(self) -> float:
        """The share of usable capacity that may be cycled."""
        return self.max_soc - self.min_soc

    def storage(self, usable_kwh: float, health: float = 1) -> Storage:
        """The numbers for dispatch at a size. `health` is the share of capacity left by fade."""
        if usable_kwh == 0:
            return Storage()
        power_kw = self.power_kw or (self.kw_per_kwh or DEFAULT_KW_PER_KWH) * usable_kwh
        initial = 0 if self.initial_soc is None else self.initial_soc - self.min_soc
        return Storage(
            capacity_kwh=usable_kwh * health * self.window,
            charge_kw=min(power_kw, self.max_charge_kw or power_kw),
            discharge_kw=power_kw,
            charge_efficiency=self.charge_efficiency,
            discharge_efficiency=self.discharge_efficiency,
            loss_per_hour=1 - (1 - self.self_discharge_per_month) ** (1 / _HOURS_PER_MONTH),
            initial_kwh=usable_kwh * health * initial,
            wear_eur_per_kwh=self.wear_eur_per_kwh,
            grid_charging=self.grid_charging,
            grid_export=self.grid_export,
        )
