"""A dispatch strategy that looks ahead at the load."""

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit import Value, parameter

HYBRIDKIT_API = 1


@frozen
class LookAhead(hk.Strategy):
    """Keeps enough in the stores for the peaks to come, so that the sources can be smaller.

    It knows the load of the next hours, and counts on no renewable power in them. What the sources
    could not serve then is held back, and topped up from the sources if need be. With no such peak
    in sight, the stores serve the load first.
    """

    horizon_hours: int = parameter(
        "How far it sees", default=8, minimum=1, maximum=48, batched=False
    )
    margin_ratio: float = parameter(
        "Kept beyond the need, for the stores' losses", default=0.25, minimum=0, maximum=2
    )

    def series(self, site: hk.Site) -> dict[str, hk.Array]:
        """The energy of each hour that follows this step. The span wraps around."""
        ends = site.step_hours * np.arange(1, len(site.load_kw) + 1)
        used_kwh = np.cumsum(site.load_kw) * site.step_hours

        def used_by(hours: hk.Array) -> hk.Array:
            laps, rest = np.divmod(hours, ends[-1])
            return laps * used_kwh[-1] + np.interp(rest, [0, *ends], [0, *used_kwh])

        return {
            f"hour_{hour}": used_by(ends + hour + 1) - used_by(ends + hour)
            for hour in range(self.horizon_hours)
        }

    def dispatch(self, bus: hk.Bus, now: hk.Step) -> hk.SetPoints:
        firm_kw = sum(source.max_kw for source in bus.sources)
        need_kwh: Value = 0.0
        for hour in reversed(range(self.horizon_hours)):
            demand_kw = now.series[f"hour_{hour}"] * bus.load_scale
            need_kwh = np.maximum(need_kwh + demand_kw - firm_kw, 0.0)

        need_kwh, request_kw = need_kwh * (1 + self.margin_ratio), bus.net_kw
        for store in bus.stores:
            held_kwh = np.minimum(need_kwh, store.capacity_kwh - store.floor_kwh)
            soc = hk.ratio(store.floor_kwh + held_kwh, store.capacity_kwh)
            request_kw = request_kw - store.discharge_down_to(soc) + store.charge_up_to(soc)
            need_kwh = need_kwh - held_kwh
        return bus.balance(bus.split(request_kw))


@hk.hookimpl
def hybridkit_dispatch() -> dict[str, type[hk.Strategy]]:
    return {"look-ahead": LookAhead}
