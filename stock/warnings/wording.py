"""A risk in a dispatcher's words."""

import datetime
import math
from dataclasses import dataclass

from planning.solver.model.wording import duration, litres
from stock.forecasting.minutes import DAY, shown_at
from stock.forecasting.outlook import is_stale
from stock.outlooks import ProductStock
from stock.proposing.reasons import SAID_MINUTES, as_said
from stock.warnings.risks import Risk, Trouble

ROUND_LITRES = 50  # a forecast is no finer


@dataclass(frozen=True)
class Wording:
    date: datetime.date  # which goes without saying
    now: float

    def of(self, stock: ProductStock, risk: Risk, tanker: str, chance: float | None) -> str:
        """`chance` is when the station could next be served."""
        name = stock.product.label
        if risk.trouble is Trouble.DRY_BEFORE:
            text = self._dry_before(name, risk, tanker)
        elif risk.trouble is Trouble.DRY_AFTER:
            text = self._dry_after(name, risk, chance)
        else:
            text = self._no_room(name, risk, tanker)
        forecasts = (tank.forecast for tank in stock.known if tank.forecast)
        if stale := [each.read_at for each in forecasts if is_stale(each, self.now)]:
            text += f" The last good reading is from {self._at(min(stale))}."
        return text[:1].upper() + text[1:]

    def _runs_out(self, name: str, risk: Risk) -> tuple[str, float]:
        time = as_said(risk.time or 0)
        if not risk.is_expected:
            return f"If sales are brisk, {name} may run out at about {self._at(time)}", time
        verb = "has probably been dry since" if (risk.time or 0) <= self.now else "runs out at"
        return f"{name} {verb} about {self._at(time)}", time

    def _dry_before(self, name: str, risk: Risk, tanker: str) -> str:
        assert risk.arrival
        (opening, time), comes = self._runs_out(name, risk), risk.arrival.time
        if comes < self.now:
            return f"{opening}, and {tanker} has yet to report its delivery."
        return f"{opening}, {duration(comes - time)} before {tanker} comes at {self._at(comes)}."

    def _dry_after(self, name: str, risk: Risk, chance: float | None) -> str:
        opening, _ = self._runs_out(name, risk)
        if risk.arrival:
            drop = f"even after the {litres(risk.arrival.litres)} at {self._at(risk.arrival.time)}"
        else:
            drop = "and none is planned before then"
        if risk.later and chance and risk.later.time // DAY <= chance // DAY:
            return f"{opening}, {drop}. The next delivery is at {self._at(risk.later.time)}."
        if chance:
            return f"{opening}, {drop}. The next delivery day starts at {self._at(chance)}."
        return f"{opening}, {drop}. No later day has deliveries."

    def _no_room(self, name: str, risk: Risk, tanker: str) -> str:
        assert risk.arrival
        arrival = risk.later or risk.arrival
        excess = min(round(risk.litres / ROUND_LITRES) * ROUND_LITRES, arrival.litres)
        part = f"{litres(excess)} of the {litres(arrival.litres)} of {name}"
        if risk.later:
            return f"After this drop, about {part} due at {self._at(arrival.time)} will not fit."
        when = f"when {tanker} comes at {self._at(arrival.time)}"
        if risk.is_expected:
            text, surely = f"About {part} will not fit {when}.", "would all"
        else:
            text, surely = f"If sales are slack, {part} may not fit {when}.", "would surely"
        if risk.time is None:
            return f"{text} Waiting would not make room for it all."
        fits_from = math.ceil(round(risk.time) / SAID_MINUTES) * SAID_MINUTES
        return f"{text} It {surely} fit from about {self._at(fits_from)}."

    def _at(self, time: float) -> str:
        shown = shown_at(round(time))
        days = abs((shown.date() - self.date).days)
        if not days:
            return f"{shown:%H:%M}"
        day = f"{shown:%A}" if days < 4 else f"{shown.day} {shown:%B}"
        return f"{shown:%H:%M} on {day}"
