// The trip list: searching it, and picking a trip in it, on the map or on the timeline.

const pane = document.getElementById("trips");
const list = pane.querySelector(".trip-list");
const search = document.getElementById("trip-search");
const showLoads = document.getElementById("show-loads");
let picked = null;

function matches(card, query) {
  const number = query.match(/^(?:trip ?)(\d+)$/)?.[1];
  if (number) return card.dataset.trip === number;
  const names = [...card.querySelectorAll("h2, .stops b")].map((part) => part.textContent);
  const codes = [...card.querySelectorAll("[data-site]")].map((stop) => stop.dataset.site);
  return [...names, ...codes].some((name) => name.toLowerCase().includes(query));
}

function filter() {
  const queries = search.value.toLowerCase().split(",").map((part) => part.trim()).filter(Boolean);
  const cards = [...list.querySelectorAll(".trip")];
  for (const card of cards) card.hidden = queries.length > 0 && !queries.some((query) => matches(card, query));
  document.getElementById("nothing-found").hidden = !queries.length || cards.some((card) => !card.hidden);
}

function markPick() {
  for (const part of document.querySelectorAll("[data-trip]")) {
    part.classList.toggle("picked", part.dataset.trip === picked);
  }
}

function reveal(card) {
  if (card.hidden) {
    search.value = "";
    filter();
  }
  list.scrollTo({ top: card.offsetTop, behavior: "smooth" });
}

function applyShowLoads() {
  pane.classList.toggle("compact", !showLoads.checked);
}

search.addEventListener("input", filter);
showLoads.addEventListener("change", applyShowLoads);
applyShowLoads();

document.addEventListener("click", (event) => {
  const control = event.target.closest(".trip .pick, .track a");
  if (!control) return;
  event.preventDefault();
  const { trip } = control.closest("[data-trip]").dataset;
  const detail = { trip: trip === picked ? null : trip, fromList: list.contains(control) };
  document.dispatchEvent(new CustomEvent("plan:pick", { detail }));
  if (detail.trip && !detail.fromList) pane.scrollIntoView({ block: "nearest", behavior: "smooth" });
});

document.addEventListener("plan:pick", ({ detail }) => {
  picked = detail.trip;
  markPick();
  if (picked && !detail.fromList) reveal(document.getElementById(`trip-${picked}`));
});

document.addEventListener("plan:changed", () => {
  markPick();
  filter();
});
