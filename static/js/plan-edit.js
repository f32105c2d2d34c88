// Moving orders, changing where a trip loads, undoing and locking.
// The server judges every edit, and sends the parts to redraw.

const pane = document.getElementById("trips");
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

// One request at a time, since each must name the revision that the last one left.
async function ask(verb, url, values, options) {
  if (pane.classList.contains("busy")) return false;
  pane.classList.add("busy");
  let answered = false;
  pane.addEventListener("htmx:afterRequest", ({ detail }) => (answered = detail.successful), { once: true });
  const request = { source: pane, values: { ...values, revision: revision() }, ...options };
  await htmx.ajax(verb, url, request).catch(() => {});
  pane.classList.remove("busy");
  if (!answered) {
    const note = Object.assign(document.createElement("p"), { className: "refused", textContent: NO_ANSWER });
    document.getElementById("outcome").replaceChildren(note);
  }
  return answered;
}

async function change(url, values) {
  const before = revision();
  if (!(await ask("POST", url, values, { swap: "none" }))) return;
  // What kept the plan from approval may be gone, and only the whole page says.
  if ("clashes" in pane.dataset && revision() !== before) location.reload();
  for (const input of document.querySelectorAll('input[name="revision"]')) input.value = revision();
  document.dispatchEvent(new Event("plan:changed"));
}

async function move(values) {
  await change(pane.dataset.move, values);
  const grips = [...pane.querySelectorAll(`li[data-order="${values.order}"] .grip`)];
  (grips.find((grip) => tripOf(grip) === values.source) ?? grips[0])?.focus();
}

async function loadAt(trip, depot) {
  await change(pane.dataset.loadAt, { trip, depot });
  pane.querySelector(`#trip-${trip} .change-loading`)?.focus();
}

async function offer(url, values) {
  if (await ask("GET", url, values, { target: dialog, swap: "innerHTML" })) dialog.showModal();
}

// Breaks and waits are listed among the stops, so a stop's place counts only what can be dragged.
function dropped({ item, from, to, oldIndex, oldDraggableIndex: oldPlace, newDraggableIndex: newPlace }) {
  pane.classList.remove("dragging");
  // Put it back: the list shows only what the server has accepted.
  item.remove();
  from.insertBefore(item, from.children[oldIndex] ?? null);
  if (from === to && oldPlace === newPlace) return;
  if (to.dataset.zone === "new") offer(pane.dataset.destinations, { ...pickUp(item), new: 1 });
  else if (tripOf(to)) move({ ...pickUp(item), to: `trip:${tripOf(to)}:${newPlace + 1}` });
  else if (tripOf(from)) move({ ...pickUp(item), to: "out" });
}

function allowDragging() {
  for (const list of pane.querySelectorAll(".stops:has(.grip), [data-zone]")) {
    if (Sortable.get(list)) continue;
    Sortable.create(list, {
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

function nudge(event) {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!step || !event.target.matches(".trip .grip")) return;
  event.preventDefault();
  const item = event.target.closest("li");
  const items = [...item.parentElement.querySelectorAll("[data-order]")];
  const place = items.indexOf(item) + step;
  if (items[place]) move({ ...pickUp(item), to: `trip:${tripOf(item)}:${place + 1}` });
}

function undoByKey(event) {
  const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
  if (isUndo && !dialog.open && !event.target.matches('input[type="search"]')) document.getElementById("undo").click();
}

pane.addEventListener("click", ({ target }) => {
  const lock = target.closest(".lock");
  if (lock) change(pane.dataset.lock, { trip: tripOf(lock), locked: lock.getAttribute("aria-pressed") !== "true" });
  else if (target.closest("#undo:enabled")) change(pane.dataset.undo, {});
  else if (target.closest(".grip")) offer(pane.dataset.destinations, pickUp(target.closest("li")));
  else if (target.closest(".change-loading")) offer(pane.dataset.loadingPlaces, { trip: tripOf(target) });
});

if (dialog) {
  allowDragging();
  document.addEventListener("plan:changed", allowDragging);
  document.addEventListener("keydown", undoByKey);
  pane.addEventListener("keydown", nudge);
  dialog.addEventListener("submit", ({ target: form, submitter }) => {
    if (submitter.value !== "chosen") return;
    const to = new FormData(form).get("to");
    if (form.dataset.number) loadAt(form.dataset.number, to);
    else move({ ...form.dataset, to });
  });
}
