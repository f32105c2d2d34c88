// The order grid: moving about it, pasting into it, and saving it.

import {
  changedInputs, columnOf, counted, grid, grouped, hasLitres, inputsOf, litresIn, mark, revert,
  savedIn, say, showChanges, showTotals, tidy,
} from "./grid-cells.js";

const PAGE_ROWS = 15;
const find = document.getElementById("find");
const onlyOrdered = document.getElementById("only-ordered");
const saveForm = () => document.getElementById("save");
const visibleRows = () => [...grid().querySelectorAll("tbody tr:not([hidden])")];
const stopsOf = (row) => [...row.querySelectorAll("input, a")];
const isCell = (element) => element.matches("#grid .cell input");
const clamp = (index, list) => list[Math.max(0, Math.min(index, list.length - 1))];

function focusOn(element) {
  element?.focus();
  element?.select?.();
}

function move(from, down, across) {
  const row = from.closest("tr");
  const rows = visibleRows();
  const stops = stopsOf(clamp(rows.indexOf(row) + down, rows));
  focusOn(clamp(stopsOf(row).indexOf(from) + across, stops));
}

// Left and right move the caret while a figure is being edited, and leave the cell at its ends.
function caretCanMove(element, across) {
  if (!isCell(element) || element.selectionEnd - element.selectionStart === element.value.length) return false;
  return across < 0 ? element.selectionEnd > 0 : element.selectionStart < element.value.length;
}

function stepFor({ key, shiftKey, ctrlKey, metaKey, target }) {
  const far = ctrlKey || metaKey ? Infinity : 1;
  if (key === "Enter") return isCell(target) ? [shiftKey ? -1 : 1, 0] : null;
  if (shiftKey) return null;
  const step = {
    ArrowUp: [-far, 0], ArrowDown: [far, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1],
    PageUp: [-PAGE_ROWS, 0], PageDown: [PAGE_ROWS, 0],
  }[key];
  return step?.[1] && caretCanMove(target, step[1]) ? null : step;
}

function onGridKey(event) {
  const { key, target } = event;
  const step = stepFor(event);
  if (step) {
    event.preventDefault();
    move(target, ...step);
  } else if (key === "F2" && isCell(target)) {
    target.selectionStart = target.selectionEnd = target.value.length;
  } else if (key === "Escape" && target.matches(".changed")) {
    revertAll([target]);
    target.select();
  } else if (key === "Escape") {
    find.focus();
  }
}

function revertAll(inputs) {
  inputs.forEach(revert);
  showChanges();
}

function paste(first, text) {
  const block = text.replace(/\r?\n$|\r$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t"));
  const rows = visibleRows();
  const below = rows.slice(rows.indexOf(first.closest("tr")));
  const width = block.reduce((widest, line) => Math.max(widest, line.length), 0);
  const room = inputsOf(below[0]).length - columnOf(first);
  if (block.length > below.length || width > room) {
    const size = (down, across) => `${counted(down, "row")} by ${counted(across, "column")}`;
    say(`Nothing was pasted: the block is ${size(block.length, width)}, and from here there is room for ${size(below.length, room)}.`, true);
    return;
  }
  block.forEach((line, down) => {
    const inputs = inputsOf(below[down]).slice(columnOf(first));
    line.forEach((value, across) => {
      inputs[across].value = value;
      tidy(inputs[across]);
    });
  });
  first.select();
  showChanges();
}

function filterRows() {
  const words = find.value.toLowerCase().split(/\s+/);
  for (const row of grid().querySelectorAll("tbody tr")) {
    const name = row.cells[0].textContent.toLowerCase();
    const idle = onlyOrdered.checked && !row.dataset.order && !hasLitres(row);
    row.hidden = idle || !words.every((word) => name.includes(word));
  }
  grid().querySelector(".grid-scroll")?.scrollTo({ top: 0 });
}

function reveal(input) {
  input.closest("tr").hidden = false;
  focusOn(input);
}

// One field for all the edits, as a server limits how many fields a request may have.
function editsAsJson() {
  const products = [...grid().querySelectorAll("[data-product]")].map((th) => Number(th.dataset.product));
  return JSON.stringify(changedInputs().map((input) => {
    const { station, order } = input.closest("tr").dataset;
    return [Number(station), Number(order) || null, products[columnOf(input)], savedIn(input), litresIn(input)];
  }));
}

let place = null; // where the user was when the save began

function beforeSave(event) {
  const wrong = grid().querySelector("[aria-invalid=true]");
  if (wrong) {
    event.preventDefault();
    reveal(wrong);
    const most = grouped(Number(grid().dataset.most));
    say(`Nothing was saved. ${wrong.ariaLabel}: “${wrong.value}” is not a whole number of litres up to ${most}, or a range like 4000-9000.`, true);
    return;
  }
  event.detail.parameters.edits = editsAsJson();
  const { scrollTop, scrollLeft } = grid().querySelector(".grid-scroll");
  const focused = document.activeElement;
  place = { top: scrollTop, left: scrollLeft, focused: isCell(focused) ? focused : null };
  grid().querySelector("table").inert = true; // the answer would replace whatever was typed now
  say("Saving…");
}

function afterFailedSave() {
  grid().querySelector("table").inert = false;
  place.focused?.focus();
  say("The save did not get through. Your changes are still here; try again.", true);
}

function sameCellAs(old) {
  const { station, order } = old.closest("tr").dataset;
  const rows = [...grid().querySelectorAll(`tr[data-station="${station}"]`)];
  const row = rows.find((each) => each.dataset.order === order) ?? rows[0];
  return row && inputsOf(row)[columnOf(old)];
}

function start() {
  if (!saveForm()) return;
  changedInputs().forEach(mark);
  if (showTotals().changed) showChanges();
  filterRows();
  if (!place) return;
  grid().querySelector(".grid-scroll").scrollTo(place);
  const next = grid().querySelector("input:has(+ .conflict)") ?? (place.focused && sameCellAs(place.focused));
  if (next) reveal(next);
}

document.addEventListener("keydown", (event) => {
  if (event.key.toLowerCase() === "s" && (event.ctrlKey || event.metaKey) && document.getElementById("discard")) {
    event.preventDefault();
    saveForm().requestSubmit();
  } else if (event.target.closest("#grid tbody") && !event.altKey && !event.isComposing) {
    onGridKey(event);
  }
});

find.addEventListener("keydown", (event) => {
  const [row] = visibleRows();
  // Enter asks the server when this page cannot answer: no row matches, or it lists a search.
  if (row && (event.key === "ArrowDown" || (event.key === "Enter" && find.value && !find.defaultValue))) {
    event.preventDefault();
    focusOn(inputsOf(row)[0]);
  }
});
find.addEventListener("input", filterRows);
onlyOrdered.addEventListener("change", filterRows);

document.addEventListener("input", ({ target }) => {
  if (!isCell(target)) return;
  mark(target);
  showChanges();
});
document.addEventListener("focusin", ({ target }) => isCell(target) && target.select());
document.addEventListener("change", ({ target }) => isCell(target) && tidy(target));
document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!isCell(event.target) || event.target.readOnly || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  paste(event.target, text);
});
document.addEventListener("click", ({ target }) => {
  if (target.id === "discard") revertAll(changedInputs());
  if (target.id === "take-theirs") {
    const marked = [...grid().querySelectorAll("input:has(+ .conflict)")];
    revertAll(marked);
    target.closest(".alert").remove();
    focusOn(marked[0]);
  }
});

document.addEventListener("htmx:configRequest", (event) => event.target === saveForm() && beforeSave(event));
document.addEventListener("htmx:afterSwap", start);
for (const name of ["htmx:responseError", "htmx:sendError"]) document.addEventListener(name, afterFailedSave);
window.addEventListener("beforeunload", (event) => changedInputs().length && event.preventDefault());
start();
