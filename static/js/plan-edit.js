// Moving orders, changing where a trip loads, undoing and locking.
// The server judges every edit, and sends the parts to redraw.

import { list, pane, reveal, search } from "./plan-list.js";
import { allowNarrowing } from "./plan-options.js";

const dialog = document.getElementById("move-dialog");
const NO_ANSWER = "The server did not confirm that. Reload the page to see the plan as it stands.";

function revision() {
  return document.getElementById("claims").dataset.revision;
}

function tripOf(element) {
  return element.closest("[data-trip]")?.dataset.trip ?? "";
}

function pickUp(item) {
  return { order: item.dataset.order, source: tripOf(item) };
}

function refuse(textContent) {
  const note = Object.assign(document.createElement("p"), { className: "refused", textContent });
  document.getElementById("outcome").replaceChildren(note);
}

// One request at a time, since each must name the revision that the last one left.
async function ask(verb, url, values, options) {
  if (pane.classList.contains("busy")) return false;
  pane.classList.add("busy");
  let answered = false;
  pane.addEventListener("htmx:afterRequest", ({ detail }) => (answered = detail.successful), { once: true });
  const request = { source: pane, values: { ...values, revision: revision() }, ...options };
  await htmx.ajax(verb, url, request).catch(() => {});
  pane.classList.remove("busy");
  if (!answered) refuse(NO_ANSWER);
  return answered;
}

// Returns a function that finds a part again once its row is redrawn. An order may be on another trip by then.
function bookmark(part) {
  const item = part.closest("[data-order]");
  const source = tripOf(part);
  if (!item) return () => document.getElementById(part.id) ?? document.getElementById(`open-${source}`);
  return () => {
    const items = [...list.querySelectorAll(`[data-order="${item.dataset.order}"]`)];
    const found = items.find((each) => tripOf(each) === source) ?? items[0];
    return (part.matches(".grip") && found?.querySelector(".grip")) || found;
  };
}

async function change(url, values, focused = document.activeElement) {
  const before = revision();
  const { scrollTop } = list;
  const findAgain = list.contains(focused) ? bookmark(focused) : null;
  if (!(await ask("POST", url, values, { swap: "none settle:0ms" }))) return;
  // What kept the plan from approval may be gone, and only the whole page says.
  if ("clashes" in pane.dataset && revision() !== before) location.reload();
  for (const input of document.querySelectorAll('input[name="revision"]')) input.value = revision();
  document.dispatchEvent(new Event("plan:changed"));
  list.scrollTop = scrollTop; // redrawn rows came closed, which made the list shorter for a moment
  const part = findAgain && (findAgain() ?? list.querySelector(".opener"));
  if (!part || document.activeElement === search) return; // the next search may have begun
  reveal(part);
  part.focus();
}

// `by` is the stop or its handle, which keeps the focus.
function move(by, to) {
  change(pane.dataset.move, { ...pickUp(by.closest("li")), to }, by);
}

let offeredBy = null;

async function offer(by, url, values) {
  let typed = "";
  const typeAhead = ({ key, ctrlKey, metaKey }) => {
    if (key === "Backspace") typed = typed.slice(0, -1);
    else if (key.length === 1 && !ctrlKey && !metaKey) typed += key;
  };
  pane.addEventListener("keydown", typeAhead, true);
  const answered = await ask("GET", url, values, { target: dialog, swap: "innerHTML settle:0ms" });
  pane.removeEventListener("keydown", typeAhead, true);
  if (!answered) return;
  offeredBy = by;
  dialog.showModal();
  allowNarrowing(dialog, typed);
}

function offerDestinations(by, more) {
  offer(by, pane.dataset.destinations, { ...pickUp(by.closest("li")), ...more });
}

let pointer = {}; // kept for when the list scrolls under it

// An order dropped on a trip's row, open or not, goes to its cheapest place on that trip.
function aim({ clientX = pointer.clientX, clientY = pointer.clientY }) {
  pointer = { clientX, clientY };
  if (!pane.classList.contains("dragging")) return;
  list.querySelector(".aimed-at")?.classList.remove("aimed-at");
  document.elementFromPoint(clientX, clientY)?.closest(".trip:has(.grip) .trip-row")?.classList.add("aimed-at");
}

// Breaks and waits are listed among the stops, so a stop's place counts only what can be dragged.
function dropped({ item, from, to, oldIndex, oldDraggableIndex: oldPlace, newDraggableIndex: newPlace }) {
  pane.classList.remove("dragging");
  const row = list.querySelector(".aimed-at");
  row?.classList.remove("aimed-at");
  // Put it back: the list shows only what the server has accepted.
  item.remove();
  from.insertBefore(item, from.children[oldIndex] ?? null);
  if (row && tripOf(row) !== tripOf(from)) return move(item, `trip:${tripOf(row)}`);
  if (row || (from === to && oldPlace === newPlace)) return;
  if (to.dataset.zone === "new") offerDestinations(item, { new: 1 });
  else if (tripOf(to)) move(item, `trip:${tripOf(to)}:${newPlace + 1}`);
  else if (tripOf(from)) move(item, "out");
}

function allowDragging() {
  for (const stops of pane.querySelectorAll(".stops:has(.grip), [data-zone]")) {
    if (Sortable.get(stops)) continue;
    Sortable.create(stops, {
      group: "orders",
      draggable: "[data-order]",
      handle: ".grip",
      forceFallback: true, // the same with a mouse and a finger, in every browser
      fallbackTolerance: 4,
      scrollSensitivity: 50,
      bubbleScroll: false,
      onStart: () => pane.classList.add("dragging"),
      onEnd: dropped,
    });
  }
}

function nudge(by, step) {
  const item = by.closest("li");
  const items = [...item.parentElement.querySelectorAll("[data-order]")];
  const place = items.indexOf(item) + step;
  if (items[place]) move(by, `trip:${tripOf(item)}:${place + 1}`);
}

function editByKey(event) {
  const { key, shiftKey, target } = event;
  const step = { ArrowUp: -1, ArrowDown: 1 }[key];
  const isStop = target.matches("[data-order]");
  if (isStop && !target.querySelector(".grip")) {
    if (key === "Enter") refuse(`Trip ${tripOf(target)} ${target.closest(".trip").querySelector(".begun") ? "has begun" : "is locked"}, so its orders stay on it.`);
  } else if (isStop && key === "Enter") {
    event.preventDefault();
    offerDestinations(target);
  } else if (step && tripOf(target) && (target.matches(".grip") || (isStop && shiftKey))) {
    event.preventDefault();
    nudge(target, step);
  }
}

function undoByKey(event) {
  const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
  if (isUndo && !dialog.open && !event.target.matches('input[type="search"]')) document.getElementById("undo").click();
}

pane.addEventListener("click", ({ target }) => {
  const lock = target.closest(".lock");
  if (lock) change(pane.dataset.lock, { trip: tripOf(lock), locked: lock.getAttribute("aria-pressed") !== "true" }, lock);
  else if (target.closest("#undo:enabled")) change(pane.dataset.undo, {});
  else if (target.closest(".grip")) offerDestinations(target.closest(".grip"));
  else if (target.closest(".change-loading")) offer(target, pane.dataset.loadingPlaces, { trip: tripOf(target) });
});

if (dialog) {
  allowDragging();
  document.addEventListener("plan:changed", allowDragging);
  document.addEventListener("keydown", undoByKey);
  document.addEventListener("pointermove", aim);
  list.addEventListener("scroll", aim);
  list.addEventListener("keydown", editByKey);
  dialog.addEventListener("submit", ({ target: form, submitter }) => {
    if (submitter.value !== "chosen") return;
    const to = new FormData(form).get("to");
    if (form.dataset.number) change(pane.dataset.loadAt, { trip: form.dataset.number, depot: to }, offeredBy);
    else move(offeredBy, to);
  });
}
