"""What one step costs at any prices, as a curve over the energy that the battery gains in it."""

from sunworth.compiled import compiled
from sunworth.components.home import Home
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.piecewise import SLOPE, VALUE, X

# Cycling must earn at least this, and curtailing half of it, which settles ties.
TIE_EUR_PER_KWH = 1e-10
# Both ends, five kinks, and a change from export to import between any two of them.
MOST_POINTS = 13


@compiled(inline="always")
def grid_range(home: Home, t: int) -> tuple[float, float]:
    """The least and most net import that the meter and a shared inverter allow."""
    load = home.load_kw[t]
    return (
        max(-home.export_limit_kw, load - home.inverter_kw),
        min(home.import_limit_kw, load + home.inverter_kw),
    )


@compiled(error_model="numpy")
def step_cost(home: Home, t: int, curve: Floats) -> int:
    """Write the bill plus wear in EUR over the kWh gained by the cells; return the point count.

    The battery and the meter each flow one way, and PV is curtailed where that is cheapest.
    """
    storage, hours = home.storage, home.step_hours
    load, pv = home.load_kw[t], home.pv_kw[t]
    buy, sell = home.buy_eur_per_kwh[t], home.sell_eur_per_kwh[t]
    least, most = grid_range(home, t)
    net = load - pv
    kwh_in, kwh_out = hours * storage.charge_efficiency, hours / storage.discharge_efficiency
    low = max(-storage.discharge_kw, least - load, -storage.capacity_kwh / kwh_out)
    high = min(storage.charge_kw, most - net, storage.capacity_kwh / kwh_in)
    if not storage.grid_export:
        low = max(low, min(0.0, min(pv, home.inverter_kw) - load))
    if not storage.grid_charging:
        high = min(high, max(0.0, pv - min(load, home.inverter_kw)))
        # PV may not be curtailed to let the grid charge the battery in its place.
        most = min(most, load)

    def meter_kw(battery_kw: float, wanted_kw: float) -> float:
        return max(least, net + battery_kw, min(wanted_kw, most, load + battery_kw))

    def eur_per_hour(grid_kw: float) -> float:
        return grid_kw * (buy if grid_kw > 0 else sell)

    def import_lead(battery_kw: float) -> float:
        """What importing all that it can saves, against exporting all that it can."""
        lowest, highest = meter_kw(battery_kw, least), meter_kw(battery_kw, most)
        return eur_per_hour(lowest) - eur_per_hour(highest)

    # Only if both import and export are paid does the best flow depend on the battery's power.
    both_paid = buy < 0 <= sell
    wanted = most if buy < 0 else 0.0 if sell < 0 else least
    at_low = meter_kw(low, least if both_paid and import_lead(low) <= 0 else wanted)
    value = hours * (eur_per_hour(at_low) - storage.wear_eur_per_kwh * low)
    left, count = low, 0
    while left < high:
        right = high
        for kink in (0.0, least - net, -net, most - load, -load):
            right = min(right, kink if kink > left else high)
        middle = (left + right) / 2
        turn = right
        if both_paid:
            before, after = import_lead(left), import_lead(right)
            wanted = most if (before or after) > 0 else least
            if before * after < 0:
                turn = min(left + (right - left) * before / (before - after), right)
        for end in (turn, right):
            if end > left:
                grid = meter_kw(middle, wanted)
                # A further kW for the battery comes through the meter, or from curtailed PV.
                metered = grid == net + middle or grid == load + middle
                price = (buy if grid > 0 else sell) if metered else -TIE_EUR_PER_KWH / 2
                if left < 0:
                    wear = storage.wear_eur_per_kwh + TIE_EUR_PER_KWH
                    slope, kwh = (price - wear) * storage.discharge_efficiency, kwh_out
                else:
                    slope, kwh = (price + TIE_EUR_PER_KWH) / storage.charge_efficiency, kwh_in
                if count == 0 or left == 0 or slope != curve[count - 1, SLOPE]:
                    curve[count, X], curve[count, VALUE] = left * kwh, value
                    curve[count, SLOPE] = slope
                    count += 1
                value += slope * (end - left) * kwh
                left = end
            if both_paid:
                wanted = least if wanted == most else most
    curve[count, X] = left * (kwh_out if left < 0 else kwh_in)
    curve[count, VALUE], curve[count, SLOPE] = value, 0.0
    return count + 1
