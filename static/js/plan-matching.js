// How well typed text names a trip, a tanker or a station.

export const NONE = 0, WITHIN = 1, START = 2, WHOLE = 3, NUMBER = 4;

export function plain(text) {
  return text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase().trim();
}

export function numberIn(query) {
  return query.match(/^(?:trip ?|#)?(\d+)$/)?.[1];
}

// `query` is plain already. "4" may be part of a name, but "trip 4" and "#4" are only that trip.
export function closeness(query, names, trip) {
  const number = numberIn(query);
  if (number && number === trip) return NUMBER;
  if (number && number !== query) return NONE;
  const grade = (name) => (name === query ? WHOLE : name.startsWith(query) ? START : name.includes(query) ? WITHIN : NONE);
  return Math.max(NONE, ...names.map(plain).map(grade));
}

export function namesOfStop(stop) {
  return [stop.querySelector("b").textContent, stop.dataset.site];
}

export function namesOfTrip(trip) {
  const { tanker } = trip.dataset;
  return [tanker, `tanker ${tanker}`, ...[...trip.querySelectorAll("[data-order]")].flatMap(namesOfStop)];
}

// Returns those of `items` that are named best, in their order.
export function closest(items, gradeOf) {
  const grades = items.map(gradeOf);
  const best = Math.max(WITHIN, ...grades);
  return items.filter((item, place) => grades[place] === best);
}
