// Keeps Today and a tanker's day fresh. The new page is morphed in, so that focus and scroll stay.

const refresher = document.getElementById("refresher");
const live = () => document.getElementById("live");
let timer;
let isPressed = false;

function refresh() {
  clearTimeout(timer);
  if (!document.hidden) htmx.trigger(refresher, "refresh");
}

function refreshLater() {
  clearTimeout(timer);
  timer = setTimeout(refresh, 1000 * live().dataset.seconds);
}

// What the user has opened or typed is theirs, not the server's.
function mayUpdate(name, element) {
  if (name === "open") return false;
  return name !== "value" || !element.matches("input:not([type=hidden])");
}

function showTankersFound() {
  for (const box of document.querySelectorAll("[data-finds]")) {
    const words = box.value.toLowerCase().split(/\s+/);
    for (const row of box.closest("section").querySelectorAll(".tankers tbody tr")) {
      const text = row.textContent.toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
  }
}

refresher.addEventListener("htmx:afterRequest", ({ detail }) => {
  document.getElementById("out-of-date").hidden = Boolean(detail.successful);
  const fresh = detail.successful && detail.xhr.responseText.trim();
  // A button must not move from under a finger.
  if (fresh && !isPressed) {
    Idiomorph.morph(live(), fresh, { callbacks: { beforeAttributeUpdated: mayUpdate } });
    showTankersFound();
  }
  refreshLater();
});
for (const type of ["pointerdown", "pointerup", "pointercancel", "pointermove"]) {
  document.addEventListener(type, (event) => (isPressed = event.buttons > 0));
}
document.addEventListener("input", showTankersFound);
document.addEventListener("visibilitychange", refresh);
addEventListener("pageshow", (event) => (event.persisted ? refresh() : refreshLater()));
