// The grid of dips: moving by keyboard, pasting a column, and querying an unlikely level.

const form = document.getElementById("dips");
const boxes = [...(form?.querySelectorAll("[data-capacity]") ?? [])];
const grouped = (litres) => litres.toLocaleString("en-GB");
let isSending = false;

function doubtAbout(box) {
  const text = box.value.trim();
  if (!/^\d+$|^\d{1,3}([ ,.']\d{3})+$/.test(text)) return ""; // the server reads the rarer forms
  const litres = Number(text.replace(/\D/g, ""));
  const { capacity, expected, surprise } = box.dataset;
  if (litres > Number(capacity)) return `It holds only ${grouped(Number(capacity))} L.`;
  const gap = litres - Number(expected);
  if (!(Math.abs(gap) > Number(surprise))) return "";
  return `${grouped(Math.abs(gap))} L ${gap > 0 ? "above" : "below"} the forecast.`;
}

function check(box) {
  const doubt = doubtAbout(box);
  box.classList.remove("is-invalid");
  box.classList.toggle("is-surprising", Boolean(doubt));
  box.nextElementSibling.classList.remove("text-danger");
  box.nextElementSibling.textContent = doubt;
}

const typedCount = () => boxes.filter((box) => box.value.trim()).length;

function showCount() {
  const count = typedCount();
  document.getElementById("dips-typed").textContent = count ? ` · ${count} typed` : "";
}

function move(event, place) {
  const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) return form.requestSubmit();
  const next = boxes[place + step] ?? (step > 0 ? form.querySelector(".btn-primary") : null);
  next?.focus();
  next?.select?.();
}

function pasteColumn(event, place) {
  const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/);
  if (lines.length < 2) return;
  event.preventDefault();
  boxes.slice(place, place + lines.length).forEach((box, line) => {
    box.value = lines[line].trim();
    check(box);
  });
  showCount();
}

boxes.forEach((box, place) => {
  box.addEventListener("keydown", (event) => move(event, place));
  box.addEventListener("paste", (event) => pasteColumn(event, place));
  box.addEventListener("change", () => check(box));
  box.addEventListener("input", showCount);
});

if (form) {
  form.addEventListener("submit", () => { isSending = true; });
  window.addEventListener("beforeunload", (event) => {
    if (!isSending && typedCount()) event.preventDefault();
  });
  // On a phone, the keyboard would cover the page.
  if (matchMedia("(pointer: fine)").matches) {
    (form.querySelector(".is-invalid") ?? boxes[0]).focus();
  }
  showCount();
}
