"""A ranking in a manager's words."""

import datetime
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from django.utils.dateformat import format as format_date

from planning.solver.model.wording import count, listing
from portal.figures import grouped
from reports.studies.fleet.fleets import RankedFleet
from reports.studies.fleet.search.rounds import Stage
from reports.studies.fleet.survey import Survey

if TYPE_CHECKING:
    from reports.studies.fleet.ranking import Ranking

FEW_PLANS = 0.6  # of the calendar days; a five-day week has more
MOST_FLEETS_COUNTED = 10**9


class Verdict(NamedTuple):
    headline: str
    sentence: str
    tone: str = "info"  # or "success" or "warning"


def verdict(ranking: "Ranking") -> Verdict:
    if ranking.stage == Stage.NO_FLEET:
        return _no_fleet(ranking)
    best, has_ended = ranking.best, ranking.study.is_finished
    if best is None and has_ended:
        return Verdict(
            "No fleet was found", "The study ended before any had been tried.", "warning"
        )
    if best is None:
        doing = "The largest fleet is" if ranking.survey else "The stored days are"
        return Verdict("No fleet yet", f"{doing} being planned first. The search follows.")
    if ranking.is_final:
        found = _final(ranking, best)
        if ranking.is_settled:
            return found
        return found._replace(sentence=f"{found.sentence} {_doubt(ranking)}")
    lead = f"The cheapest found in {count(ranking.trials, 'trial')}"
    if has_ended:
        rest = "The study ended early, so a cheaper fleet may exist, and no saving is claimed."
        return Verdict(best.description, f"{lead}. {rest}", "warning")
    rest = "The search goes on, and this may change."
    if ranking.stage == Stage.FINALS:
        rest = "The finalists are now being planned on every day, so their order may change."
    return Verdict(best.description, f"{lead}. {rest}")


def _no_fleet(ranking: "Ranking") -> Verdict:
    days = count(len({each.date for each in ranking.shortfalls}), "day")
    if all(each.orders is None for each in ranking.shortfalls):
        sentence = f"The largest fleet could not be planned on {days}, so none can be ranked."
        return Verdict("No fleet could be compared", sentence, "warning")
    return Verdict(
        "No fleet within these limits serves what the baseline served",
        f"Even with the most of every type, orders are left out on {days}. Allow more tankers, "
        "or add a type that suits those orders, such as a smaller one for stations with a limit.",
        "warning",
    )


def _final(ranking: "Ranking", best: RankedFleet) -> Verdict:
    if best.is_present:
        none = "None" if ranking.is_settled else "No other finalist"
        return Verdict(best.description, f"This is today's fleet. {none} was cheaper.", "success")
    present = ranking.present
    changes = [best.changes_from([line.today for line in best.lines])]
    changes += [f"without {listing(present.others)}"] if present and present.others else []
    words, is_saving = _against_today(ranking, best)
    sentence = f"{words} Against today's fleet: {'; '.join(filter(None, changes))}."
    return Verdict(best.description, sentence, "success" if is_saving else "info")


def _doubt(ranking: "Ranking") -> str:
    if ranking.neighbours and ranking.neighbours["open"]:
        return "The search is not settled: even changing one tanker may be cheaper still."
    return "The search is not settled: changing several tankers at once may be cheaper still."


def _against_today(ranking: "Ranking", best: RankedFleet) -> tuple[str, bool]:
    """Return what it saves, and whether that is more than luck."""
    present, saving = ranking.present, best.saving
    if present and present.planned and (missed := present.planned["missed_dates"]):
        left_out = f"Today's fleet leaves out orders that the baseline served, on {_dates(missed)}"
        return f"{left_out}, so its cost is not for the same work.", False
    if not (present and saving):
        return "Today's fleet could not be planned, so no saving is known.", False
    money, days = _money(ranking, abs(saving.mean)), count(ranking.owned_days, "day")
    is_saving, dearer = saving.mean > 0 and not saving.is_noise, f"It costs {money} more in {days}"
    if present.others:
        known = f"It saves at least {money} in {days}" if is_saving else dearer
        known = "It costs about the same as today's" if saving.is_noise else known
        unknown = f"the cost of owning {listing(present.others)}, which no candidate matches"
        return f"{known}, before {unknown}.", is_saving
    margin = _money(ranking, saving.margin)
    if saving.is_noise:
        noise = f"{money} in {days} is within the noise (±{margin})"
        return f"Today's fleet is as good: the difference of {noise}.", False
    if not is_saving:
        return f"{dearer}, but today's is outside your limits.", False
    share = f"{saving.mean / present.total:.1%} of today's cost"
    share += f", give or take {margin}" * (saving.margin >= 0.5)
    return f"It saves {money} in {days} ({share}).", True


def notes(ranking: "Ranking") -> list[str]:
    best, survey = ranking.best, ranking.survey
    if not (best and survey and ranking.is_final):
        return []
    return [
        *_close_rivals(ranking),
        _spares(ranking, best, survey),
        *_cautions(ranking, best, survey),
        *_how_sure(ranking),
    ]


def _close_rivals(ranking: "Ranking") -> Iterator[str]:
    rivals = [fleet for fleet in ranking.fleets[1:] if fleet.place and fleet.above_best]
    close = [str(fleet.place) for fleet in rivals if fleet.above_best and fleet.above_best.is_noise]
    if close:
        which = f"Fleets {listing(close)} are" if len(close) > 1 else f"Fleet {close[0]} is"
        yield f"{which} within the noise of the best, so cost alone cannot choose between them."


def _spares(ranking: "Ranking", best: RankedFleet, survey: Survey) -> str:
    text = "No spare is counted: every tanker is taken to be on the road every day."
    if away := [number for number in survey["off_road"] if number]:
        text += (
            f" In fact a tanker was off the road on {len(away)} of these"
            f" {count(ranking.days, 'day')}"
        )
        text += f", and up to {max(away)} at once." if max(away) > 1 else "."
    if kept := [line for line in best.lines if line.number and line.owning_each]:
        spare = min(kept, key=lambda line: line.owning_each)
        text += f" Owning a spare {spare.name} would add {_money(ranking, spare.owning_each)}."
    return text


def _cautions(ranking: "Ranking", best: RankedFleet, survey: Survey) -> Iterator[str]:
    if best.planned and (tight := best.planned["tight_dates"]):
        yield f"The best fleet is tight on {_dates(tight)}: not every attempt fitted all orders."
    if full := [line for line in best.lines if line.least < line.number == line.most > line.today]:
        names = listing(f"{line.name} at {line.depot_name}" for line in full)
        yield f"It has as many as you allowed of {names}. More might be cheaper still."
    if excused := sum(len(d["excused"]) for g in survey["groups"] for d in g["days"].values()):
        yield (
            f"The baseline left out {count(excused, 'order')}, which no fleet serves or pays for "
            "here, not even today's."
        )
    if ranking.days < FEW_PLANS * survey["calendar_days"]:
        yield (
            f"Owning is counted for {count(survey['calendar_days'], 'day')}, but plans for only "
            f"{ranking.days}. If you delivered on the others, this favours a small fleet."
        )


def _how_sure(ranking: "Ranking") -> Iterator[str]:
    possible = ranking.possible_fleets
    fleets = "over a billion" if possible > MOST_FLEETS_COUNTED else grouped(possible)
    allowed = f"Your limits allow {fleets} fleet{'s' * (possible > 1)}."
    trials = f"{count(ranking.trials, 'trial')} of a fleet on a day"
    if ranking.is_settled:
        yield (
            f"{allowed} After {trials}, no other can beat these by the plans that the optimiser "
            "found. That is evidence, not proof."
        )
        return
    if (near := ranking.neighbours) and near["count"]:
        found = "None is cheaper by the plans that the optimiser found."
        if near["open"]:
            found = f"Of these, {grouped(near['open'])} could not be ruled out."
        step = "Adding, removing or swapping one tanker of the best fleet"
        yield f"{step} gives {count(near['count'], 'other fleet')}. {found}"
    cause = "before it had ruled out every other"
    if ranking.stage == Stage.OUT_OF_BUDGET:
        cause = "because its budget ran out"
    yield (
        f"{allowed} The search stopped after {trials}, {cause}. Some that it did not reach may "
        "beat the best or its runners-up. To settle it, narrow the limits round this fleet, and "
        "run the study again."
    )


def _money(ranking: "Ranking", amount: float) -> str:
    return f"{grouped(amount)} {ranking.study.currency}"


def _dates(dates: Iterable[str]) -> str:
    return listing(format_date(datetime.date.fromisoformat(date), "j M") for date in dates)
