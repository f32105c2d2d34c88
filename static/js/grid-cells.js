// What the order grid's cells hold, and the totals that follow from them.

export const grid = () => document.getElementById("grid");
export const grouped = new Intl.NumberFormat("en-GB").format;
export const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
export const inputsOf = (row) => [...row.querySelectorAll("input")];
export const changedInputs = () => [...grid().querySelectorAll("input.changed")];
export const savedIn = (element) => Number(element.dataset.saved);
export const columnOf = (input) => input.parentElement.cellIndex - 1;

// Whole litres, as typed or as a spreadsheet copies them: 5000, 5,000, 5.000, 5 000 L, 5000.00.
const LITRES = /^(\d+|[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)(?:[.,]0{1,2})? ?l?$/i;

// NaN where the text is not a figure that an order can hold.
function read(input) {
  const text = input.value.trim().replace(/\s/g, " ");
  if (text === "" || text === "-") return 0;
  const litres = Number(LITRES.exec(text)?.[1].replace(/\D/g, ""));
  return litres <= Number(grid().dataset.most) ? litres : NaN;
}

// Remembered, so that a keystroke does not read thousands of pasted cells again.
const readings = new WeakMap();
export const litresIn = (input) => readings.get(input) ?? savedIn(input);

const shown = (litres) => (litres ? grouped(litres) : "");
const sum = (numbers) => numbers.reduce((total, number) => total + (number || 0), 0);
export const rowTotal = (row) => sum(inputsOf(row).map(litresIn));

export function mark(input) {
  const litres = read(input);
  const row = input.closest("tr");
  readings.set(input, litres);
  input.classList.toggle("changed", litres !== savedIn(input));
  input.ariaInvalid = Number.isNaN(litres) ? "true" : null;
  row.querySelector(".row-total").textContent = shown(rowTotal(row));
}

// Shows how the text was read, before it is saved.
export function tidy(input) {
  const litres = read(input);
  if (!Number.isNaN(litres)) input.value = shown(litres);
  mark(input);
}

export function revert(input) {
  input.value = shown(savedIn(input));
  mark(input);
}

export function say(text, isError = false) {
  const status = document.getElementById("grid-status");
  status.textContent = text;
  status.classList.toggle("text-danger", isError);
}

// The saved totals cover the whole day, on this page or not; unsaved cells adjust them.
export function showTotals() {
  const footer = [...grid().querySelectorAll("tfoot [data-saved]")];
  const totals = footer.map(savedIn);
  const changed = changedInputs();
  for (const input of changed) totals[columnOf(input)] += (litresIn(input) || 0) - savedIn(input);
  footer.forEach((cell, column) => (cell.textContent = grouped(totals[column])));
  for (const each of grid().querySelectorAll("[data-day-total]")) each.textContent = grouped(sum(totals));

  const rows = [...new Set(changed.map((input) => input.closest("tr")))];
  const added = rows.filter((row) => !row.dataset.order && rowTotal(row)).length;
  const emptied = rows.filter((row) => row.dataset.order && inputsOf(row).every((input) => litresIn(input) === 0)).length;
  document.getElementById("order-count").textContent = counted(Number(grid().dataset.orders) + added - emptied, "order");
  showRoom(sum(totals));
  return { changed: changed.length, emptied };
}

function showRoom(total) {
  const room = Number(grid().dataset.capacity) - total;
  const gauge = document.getElementById("gauge");
  gauge.value = total;
  gauge.parentElement.classList.toggle("over", room < 0);
  document.getElementById("room").textContent =
    room < 0 ? `${grouped(-room)} L over capacity` : `${grouped(room)} L to spare`;
}

export function showChanges() {
  const { changed, emptied } = showTotals();
  const cancels = emptied ? `; saving cancels ${counted(emptied, "order")}` : "";
  say(changed ? `${counted(changed, "cell")} not saved${cancels}` : "");
}
