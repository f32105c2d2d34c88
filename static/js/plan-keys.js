// Getting about the table of trips by keyboard. The keys that edit are in plan-edit.js.

import { bestFound, filter, isOpen, list, reveal, search, toggle } from "./plan-list.js";

const PAGE_ROWS = 10;

// Each trip's row, the stops of the open ones, and the orders that are on no trip.
function places() {
  return [...list.querySelectorAll(".opener, [data-order]")].filter((place) => place.offsetParent);
}

function onSearchKey(event) {
  if (event.isComposing) return;
  if (event.key === "Escape") {
    search.value = "";
    filter();
  } else if (event.key === "Enter" || event.key === "ArrowDown") {
    event.preventDefault();
    const place = bestFound() ?? (search.value.trim() ? null : places()[0]);
    if (place) reveal(place);
    place?.focus();
  }
}

function onListKey(event) {
  const { key, target } = event;
  if (event.shiftKey || event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === "Escape") return search.focus();
  if (target.matches(".trip .grip")) return; // there the arrows reorder the stop
  const all = places();
  const trip = target.closest(".trip");
  const opener = trip?.querySelector(".opener");
  const here = all.indexOf(target.closest("[data-order]") ?? opener);
  const next = { ArrowUp: here - 1, ArrowDown: here + 1, PageUp: here - PAGE_ROWS, PageDown: here + PAGE_ROWS, Home: 0, End: Infinity }[key];
  if (key === "ArrowUp" && here === 0) search.focus();
  else if (next !== undefined) all[Math.max(0, Math.min(next, all.length - 1))]?.focus();
  else if (trip && (key === "ArrowLeft" || key === "ArrowRight")) {
    if (isOpen(trip) === (key === "ArrowLeft")) {
      opener.focus();
      toggle(trip);
    }
  } else return;
  event.preventDefault();
}

search.addEventListener("keydown", onSearchKey);
list.addEventListener("keydown", onListKey);
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.metaKey || event.defaultPrevented || event.target.closest("input, select, textarea, dialog")) return;
  event.preventDefault();
  search.focus();
  search.select();
});
