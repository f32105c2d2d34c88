// The map of Cost to serve, and its links with the table.

import { addBackdrop, overlap, text } from "./base-map.js";

const SMALLEST = { dear: 14, other: 9 }; // a dear station is often a small one, and must be seen
const MOST_NAMES = 25;
const DEPOT_SIZE = 16;
const LAYERS = { cheap: 0, usual: 0, dear: 1000, dearest: 2000, depot: 3000, name: 4000 };
const SVG = "http://www.w3.org/2000/svg";

const data = JSON.parse(document.getElementById("serving-map-data").textContent);
const frame = document.getElementById("serving-map");
const largest = Math.max(18, Math.min(32, 210 / Math.sqrt(data.stations.length)));
const mostLitres = data.stations.reduce((most, station) => Math.max(most, station.litres), 1);
// Until the map is clicked, the wheel scrolls the page.
const map = L.map(frame, { minZoom: 1, maxZoom: 18, zoomSnap: 0.25, fadeAnimation: false, scrollWheelZoom: false });
const names = L.layerGroup().addTo(map);
const pins = new Map();

const rowOf = (id) => document.getElementById(`station-${id}`);
const sizeOf = (station) => Math.max(station.dear ? SMALLEST.dear : SMALLEST.other, Math.round(largest * Math.sqrt(station.litres / mostLitres)));
const link = (words, href) => Object.assign(text("a", words), { href });

function pin(site, mark, size) {
  const shape = document.createElementNS(SVG, "svg");
  shape.setAttribute("class", `mark-${mark}`);
  shape.appendChild(document.createElementNS(SVG, "use")).setAttribute("href", `#mark-${mark}`);
  const icon = L.divIcon({ className: "serving-pin", iconSize: [size, size], html: shape });
  // The table is the keyboard's way to a station.
  const marker = L.marker(site.at, { icon, zIndexOffset: LAYERS[mark], keyboard: false }).addTo(map);
  return marker.bindTooltip(() => text("div", site.name), { direction: "top", offset: [0, -size / 2] });
}

function placeInTable(station) {
  const address = new URL(location);
  if (!rowOf(station.id)) address.searchParams.set("page", station.page);
  address.hash = `station-${station.id}`;
  return address;
}

function popup(station) {
  const box = document.createElement("div");
  box.append(
    text("b", `${station.rank}. ${station.name}`),
    ...station.facts.map((fact) => text("div", fact)),
    text("p", station.why),
    link("Its visits", `${data.path}${station.id}/${data.query}`),
    link("Show in the table", placeInTable(station)),
  );
  return box;
}

function light(id) {
  for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit");
  for (const element of [rowOf(id), pins.get(id)?.getElement()]) element?.classList.add("lit");
}

function drawSites() {
  let chosen;
  const choose = (id) => light((chosen = id));
  for (const depot of data.depots) pin(depot, "depot", DEPOT_SIZE);
  for (const station of data.stations) {
    const marker = pin(station, station.band, sizeOf(station));
    marker.bindPopup(() => popup(station), { maxWidth: 250 });
    marker.on({
      mouseover: () => light(station.id),
      mouseout: () => light(chosen),
      popupopen: () => choose(station.id),
      popupclose: () => choose(undefined),
    });
    pins.set(station.id, marker);
  }
  for (const row of document.querySelectorAll("[data-station]")) {
    const id = Number(row.dataset.station);
    row.addEventListener("mouseenter", () => light(id));
    row.addEventListener("mouseleave", () => light(chosen));
    row.querySelector("button")?.addEventListener("click", () => {
      frame.scrollIntoView({ block: "nearest" });
      pins.get(id).openPopup();
    });
  }
}

// Name the depots and then the dearest stations in view, on whichever side of the pin has room.
function nameSites() {
  const view = map.getBounds();
  const inView = (site) => view.contains(site.at);
  const stations = data.stations.filter(inView).sort((one, other) => one.rank - other.rank);
  const named = stations.filter((station) => station.dear || stations.length <= MOST_NAMES).slice(0, MOST_NAMES);
  const edge = frame.getBoundingClientRect();
  const taken = named.map((station) => pins.get(station.id).getElement().getBoundingClientRect());
  names.clearLayers();
  for (const site of [...data.depots.filter(inView), ...named]) {
    const label = text("b", site.name);
    const icon = L.divIcon({ className: site.id ? "serving-label" : "serving-label depot", iconSize: [0, 0], html: label });
    const marker = L.marker(site.at, { icon, interactive: false, keyboard: false, zIndexOffset: LAYERS.name }).addTo(names);
    const fits = ["left", "right"].some((side) => {
      label.style.cssText = `${side}: ${(site.id ? sizeOf(site) : DEPOT_SIZE) / 2 + 2}px`;
      const box = label.getBoundingClientRect();
      return box.left >= edge.left && box.right <= edge.right && !taken.some((other) => overlap(box, other));
    });
    if (fits || site === named[0] || !site.id) taken.push(label.getBoundingClientRect());
    else names.removeLayer(marker);
  }
}

function keepWidthForPrint() {
  frame.style.setProperty("--width", `${map.getSize().x}px`);
}

map.attributionControl.setPrefix(false);
addBackdrop(map, data);
map.fitBounds([...data.stations, ...data.depots].map((site) => site.at), { padding: [24, 28], maxZoom: 13, animate: false });
drawSites();
nameSites();
keepWidthForPrint();
map.on({ moveend: nameSites, resize: keepWidthForPrint });
frame.addEventListener("click", () => map.scrollWheelZoom.enable());
frame.addEventListener("mouseleave", () => map.scrollWheelZoom.disable());
