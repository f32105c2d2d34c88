// The plan's map. It is drawn from the trip list, so the two cannot disagree.

import { addBackdrop, overlap, text } from "./base-map.js";

const PIXELS_A_SITE = { forNames: 8000, forNumbers: 2800 };
const MARGIN = 80; // pixels round the sites that their pins can spread into
const ROADS_RETRY_MS = 6000;

const data = JSON.parse(document.getElementById("map-data").textContent);
const sites = new Map(data.sites.map((site) => [site.code, site]));
const frame = document.getElementById("map");
const map = L.map(frame, {
  crs: data.diagram ? L.CRS.Simple : L.CRS.EPSG3857,
  minZoom: data.diagram ? -10 : 1,
  maxZoom: data.diagram ? 10 : 18,
  zoomSnap: 0.1,
  markerZoomAnimation: false, // names are fitted round the pins as soon as a zoom ends
  scrollWheelZoom: false, // until the map is clicked, the wheel scrolls the page
  dragging: !L.Browser.mobile,
});
const drawn = L.layerGroup().addTo(map);
let layersOf = new Map(); // by trip number
let roads = new Map();
let picked = null;

function pin(at, className, mark, name, tip) {
  const marker = L.marker(at, { icon: L.divIcon({ className: `pin ${className}`, iconSize: [0, 0] }), keyboard: false });
  marker.addTo(drawn).getElement().append(text("span", mark), text("b", name));
  return marker.bindTooltip(text("div", tip), { direction: "top", offset: [0, -10] });
}

function sitePin(code, className, mark, detail) {
  const { at, name } = sites.get(code);
  const guessed = data.guessed.includes(code) ? " guessed" : "";
  return pin(at, className + guessed, mark, name, `${name}\n${detail}`);
}

function legKey(from, to) {
  return JSON.stringify([from, to]);
}

function legLine(from, to) {
  return roads.get(legKey(from, to)) ?? [sites.get(from).at, sites.get(to).at];
}

function middleOf(line) {
  const half = (line.length - 1) / 2;
  const [one, other] = [line[Math.floor(half)], line[Math.ceil(half)]];
  return [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2];
}

function span(line) {
  return map.distance(line[0], line.at(-1));
}

function drawTrip(card) {
  const { trip, tanker, from, depot, to } = card.dataset;
  const colour = [...card.classList].find((name) => name.startsWith("colour-"));
  const title = `Trip ${trip}, tanker ${tanker}`;
  const stops = [...card.querySelectorAll("[data-site]")];
  const codes = [depot, ...stops.map((stop) => stop.dataset.site), to].filter(Boolean);
  const legs = codes.slice(1).map((code, place) => legLine(codes[place], code));
  const longest = legs.reduce((best, leg) => (span(leg) > span(best) ? leg : best));
  const route = L.polyline(legs.flat(), { className: `route ${colour}` }).addTo(drawn);
  const approach = from ? [L.polyline(legLine(from, depot), { className: `route approach ${colour}` }).addTo(drawn)] : [];
  const loading = card.querySelector(".step-loading span")?.textContent;
  const layers = [
    ...[route, ...approach].map((line) => line.bindTooltip(text("div", loading ? `${title}\n${loading}` : title), { sticky: true })),
    pin(middleOf(longest), `tag ${colour}`, `#${trip}`, "", title).setZIndexOffset(-1000),
    ...stops.map((stop, place) => {
      const detail = `${title}\nStop ${place + 1}, ${card.querySelector(".begun") ? "at" : "planned for"} ${stop.querySelector("time").textContent}`;
      return sitePin(stop.dataset.site, `stop ${colour}`, place + 1, detail);
    }),
  ];
  for (const layer of layers) layer.on("click", (event) => choose(event, trip));
  return [trip, layers];
}

// Only a plan with a choice of depots lists its loadings.
function loadingsAt(code) {
  const count = [...document.querySelectorAll(".trip:has(.step-loading)")].filter((card) => card.dataset.depot === code).length;
  return count ? `\n${count} ${count === 1 ? "trip loads" : "trips load"} here` : "";
}

function draw() {
  drawn.clearLayers();
  layersOf = new Map([...document.querySelectorAll(".trip")].map(drawTrip));
  for (const order of document.querySelectorAll("#unserved [data-site]")) {
    sitePin(order.dataset.site, "left-out", "!", "Unserved");
  }
  for (const order of document.querySelectorAll("#left-out [data-site]")) {
    sitePin(order.dataset.site, "optional", "", "Optional, and left for another day").setZIndexOffset(-2000);
  }
  for (const site of data.sites.filter((each) => each.depot)) {
    const [className, kind] = data.terminals.includes(site.code) ? ["depot terminal", "Terminal"] : ["depot", "Depot"];
    sitePin(site.code, className, kind[0], kind + loadingsAt(site.code)).setZIndexOffset(6000);
  }
  showPick();
}

function choose(event, trip) {
  L.DomEvent.stopPropagation(event);
  document.dispatchEvent(new CustomEvent("plan:pick", { detail: { trip, fromMap: true } }));
}

function showPick() {
  frame.classList.toggle("has-pick", layersOf.has(picked));
  for (const [trip, layers] of layersOf) {
    for (const layer of layers) layer.getElement().classList.toggle("picked", trip === picked);
  }
  layersOf.get(picked)?.[0].bringToFront();
  judgeRoom();
}

function judgeRoom() {
  const view = map.getBounds();
  const points = data.sites.filter((site) => view.contains(site.at)).map((site) => map.latLngToContainerPoint(site.at));
  const room = (frame.clientWidth * frame.clientHeight) / points.length;
  // A wide country fills only a band of a tall frame.
  const spread = points.length ? L.bounds(points).getSize().add([MARGIN, MARGIN]) : map.getSize();
  frame.classList.toggle("crowded", Math.min(room, (spread.x * spread.y) / points.length) < PIXELS_A_SITE.forNumbers);
  for (const named of frame.querySelectorAll(".named")) named.classList.remove("named");
  if (layersOf.has(picked)) nameWhereClear(".pin.picked, .pin.depot");
  else if (room >= PIXELS_A_SITE.forNames) nameWhereClear(".pin");
}

// Show each name that lies inside the map, and covers neither a pin nor another name.
function nameWhereClear(selector) {
  const pins = [...frame.querySelectorAll(selector)];
  for (const each of pins) each.classList.add("named");
  const edge = frame.getBoundingClientRect().right;
  const taken = pins.map((each) => each.firstChild.getBoundingClientRect());
  const names = pins.map((each) => each.lastChild.getBoundingClientRect());
  taken.push(...names.filter((name, place) => pins[place].matches(".depot")));
  pins.forEach((each, place) => {
    if (names[place].right < edge && !taken.some((box) => overlap(box, names[place]))) taken.push(names[place]);
    else each.classList.remove("named");
  });
}

function fit(options) {
  const lines = layersOf.get(picked)?.filter((layer) => layer instanceof L.Polyline);
  const bounds = lines?.flatMap((line) => line.getLatLngs()) ?? data.sites.map((site) => site.at);
  const maxZoom = data.diagram ? 6 : 14;
  map.fitBounds(bounds, { paddingTopLeft: [40, 48], paddingBottomRight: [56, 76], maxZoom, ...options });
}

async function fetchRoads() {
  const answer = await fetch(data.roads).catch(() => null);
  if (!answer?.ok || answer.redirected) return; // straight lines will do
  const { legs } = await answer.json();
  roads = new Map(legs.map(([from, to, line]) => [legKey(from, to), line]));
  draw();
}

map.attributionControl.setPrefix(false);
if (!data.diagram) addBackdrop(map, data);
fit({ animate: false });
draw();

map.on("moveend", judgeRoom);
map.on("click", (event) => choose(event, null));
frame.addEventListener("click", () => [map.scrollWheelZoom, map.dragging].forEach((way) => way.enable()));
frame.addEventListener("mouseleave", () => map.scrollWheelZoom.disable());
document.getElementById("map-size").addEventListener("click", ({ target }) => {
  target.textContent = frame.closest(".workspace").classList.toggle("large-map") ? "Smaller map" : "Larger map";
  frame.scrollIntoView({ block: "nearest", behavior: "instant" });
  map.invalidateSize({ pan: false });
  fit({ animate: false });
});
document.addEventListener("plan:pick", ({ detail }) => {
  picked = detail.trip;
  showPick();
  if (!detail.fromMap) fit();
});
document.addEventListener("plan:changed", draw);
if (data.roads && !data.diagram) {
  fetchRoads();
  // A worker needs a moment to fetch the shapes of an edit's new legs.
  document.addEventListener("plan:changed", () => setTimeout(fetchRoads, ROADS_RETRY_MS));
}
