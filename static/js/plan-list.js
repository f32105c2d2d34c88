// The table of trips: opening rows, searching, and picking a trip in it, on the map or on the timeline.

import { closeness, closest, namesOfStop, namesOfTrip, plain } from "./plan-matching.js";

const FEW_TRIPS = 3; // so few start open
const REMEMBERED = `open trips ${location.pathname}`;

export const pane = document.getElementById("trips");
export const list = pane.querySelector(".trip-list");
export const search = document.getElementById("trip-search");
const openAll = document.getElementById("open-all");
const opened = new Set(remembered() ?? (trips().length <= FEW_TRIPS ? trips().map(numberOf) : []));
let picked = null;
let glanced = null; // opened by a pick on the map or timeline, and closed by the next

function trips() {
  return [...list.querySelectorAll(".trip")];
}

function numberOf(trip) {
  return trip.dataset.trip;
}

// A browser may refuse storage. The rows are then forgotten on a reload, and nothing more.
function remembered() {
  try {
    return JSON.parse(sessionStorage.getItem(REMEMBERED));
  } catch {
    return null;
  }
}

function remember() {
  try {
    sessionStorage.setItem(REMEMBERED, JSON.stringify([...opened]));
  } catch {}
}

export function isOpen(trip) {
  return opened.has(numberOf(trip));
}

function showOpened() {
  for (const trip of trips()) {
    trip.toggleAttribute("data-open", isOpen(trip));
    trip.querySelector(".opener").setAttribute("aria-expanded", isOpen(trip));
  }
  openAll.textContent = trips().some(isOpen) ? "Close all" : "Open all";
}

function setOpen(rows, open) {
  for (const trip of rows) opened[open ? "add" : "delete"](numberOf(trip));
  if (rows.some((trip) => numberOf(trip) === glanced)) glanced = null;
  showOpened();
  remember();
}

function pick(trip, fromList) {
  document.dispatchEvent(new CustomEvent("plan:pick", { detail: { trip, fromList } }));
}

export function toggle(trip) {
  setOpen([trip], !isOpen(trip));
  if (isOpen(trip)) {
    pick(numberOf(trip), true);
    trip.scrollIntoView({ block: "nearest" });
  } else if (numberOf(trip) === picked) pick(null, true);
}

function queries() {
  return search.value.split(",").map(plain).filter(Boolean);
}

function gradeOf(names, number) {
  return Math.max(...queries().map((query) => closeness(query, names, number)));
}

export function filter() {
  const isSearching = queries().length > 0;
  for (const trip of trips()) trip.hidden = isSearching && !gradeOf(namesOfTrip(trip), numberOf(trip));
  document.getElementById("nothing-found").hidden = !isSearching || trips().some((trip) => !trip.hidden);
}

// Returns the stop, unserved order or trip's row that the search names best.
export function bestFound() {
  const grade = (each) => (each.matches(".trip") ? gradeOf([each.dataset.tanker, `tanker ${each.dataset.tanker}`], numberOf(each)) : gradeOf(namesOfStop(each)));
  const [best] = closest([...list.querySelectorAll(".trip, [data-order]")], grade);
  return best?.querySelector(".opener") ?? best;
}

// Makes a part of the table visible, whatever the search and the closed rows hide.
export function reveal(part) {
  const trip = part.closest(".trip");
  if (trip?.hidden) {
    search.value = "";
    filter();
  }
  if (part.closest(".trip-detail")) setOpen([trip], true);
}

function glanceAt(number) {
  if (glanced) setOpen(trips().filter((trip) => numberOf(trip) === glanced), false);
  const trip = document.getElementById(`trip-${number}`);
  if (!trip) return;
  const wasOpen = isOpen(trip);
  reveal(trip.querySelector(".trip-detail"));
  glanced = wasOpen ? null : number;
  list.scrollTo({ top: trip.offsetTop - list.querySelector(".trip-head").offsetHeight, behavior: "smooth" });
}

function markPick() {
  for (const part of document.querySelectorAll("[data-trip]")) {
    part.classList.toggle("picked", part.dataset.trip === picked);
  }
}

function scrollTimelineToPick() {
  const frame = document.querySelector(".days-scroller");
  const day = frame.querySelector(".day:has(.picked)");
  if (day) frame.scrollTop += day.getBoundingClientRect().top - frame.getBoundingClientRect().top - frame.clientHeight / 2;
}

search.addEventListener("input", filter);
openAll.addEventListener("click", () => setOpen(trips(), !trips().some(isOpen)));
showOpened();

document.addEventListener("click", (event) => {
  const control = event.target.closest(".trip .pick, .track a");
  if (control) {
    event.preventDefault();
    const { trip } = control.closest("[data-trip]").dataset;
    const fromList = list.contains(control);
    pick(trip === picked ? null : trip, fromList);
    if (picked && !fromList) pane.scrollIntoView({ block: "nearest", behavior: "smooth" });
  } else if (event.target.closest(".trip .trip-row") && !event.target.closest("a, .lock")) {
    const trip = event.target.closest(".trip");
    trip.querySelector(".opener").focus();
    toggle(trip);
  }
});

document.addEventListener("plan:pick", ({ detail }) => {
  picked = detail.trip;
  markPick();
  if (!detail.fromList) glanceAt(picked);
  if (detail.fromList || detail.fromMap) scrollTimelineToPick();
});

document.addEventListener("plan:changed", () => {
  showOpened();
  markPick();
  filter();
});
