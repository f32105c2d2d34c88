// What the order grid's cells hold, and the totals that follow from them.

export const grid = () => document.getElementById("grid");
export const grouped = new Intl.NumberFormat("en-GB").format;
export const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
export const inputsOf = (row) => [...row.querySelectorAll("input")];
export const changedInputs = () => [...grid().querySelectorAll("input.changed")];
// Litres go as [least, most], which are equal unless they are a range.
export const savedIn = ({ dataset }) => [Number(dataset.saved), Number(dataset.savedMost ?? dataset.saved)];
export const columnOf = (input) => input.parentElement.cellIndex - 1;

// Whole litres, as typed or as a spreadsheet copies them: 5000, 5,000, 5.000, 5 000 L, 5000.00.
const LITRES = /^(\d+|[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)(?:[.,]0{1,2})? ?l?$/i;
const BETWEEN = /[-–—]|\.\.|to/i;

// NaN where the text is not a figure or a range that an order can hold.
export function readLitres(typed, limit = Infinity) {
  const text = typed.trim().replace(/\s/g, " ");
  if (text === "" || text === "-") return [0, 0];
  const ends = text.split(BETWEEN).map((end) => Number(LITRES.exec(end.trim())?.[1].replace(/\D/g, "")));
  const [least, most = least] = ends;
  return ends.length <= 2 && least <= most && most <= limit ? [least, most] : [NaN, NaN];
}

const read = (input) => readLitres(input.value, Number(grid().dataset.most));

// Remembered, so that a keystroke does not read thousands of pasted cells again.
const readings = new WeakMap();
export const litresIn = (input) => readings.get(input) ?? savedIn(input);

export const shown = ([least, most]) => (most > least ? `${grouped(least)}–${grouped(most)}` : most ? grouped(most) : "");
export const sum = (spans) => [0, 1].map((end) => spans.reduce((total, span) => total + (span[end] || 0), 0));
const rowTotal = (row) => sum(inputsOf(row).map(litresIn));
export const hasLitres = (row) => rowTotal(row)[1] > 0;

export function mark(input) {
  const litres = read(input);
  const row = input.closest("tr");
  readings.set(input, litres);
  input.classList.toggle("changed", String(litres) !== String(savedIn(input)));
  input.ariaInvalid = Number.isNaN(litres[0]) ? "true" : null;
  row.querySelector(".row-total").textContent = shown(rowTotal(row));
}

// Shows how the text was read, before it is saved.
export function tidy(input) {
  const litres = read(input);
  if (!Number.isNaN(litres[0])) input.value = shown(litres);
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
  for (const input of changed) {
    const ends = "optional" in input.closest("tr").dataset ? [1] : [0, 1]; // nothing optional must go
    for (const end of ends) totals[columnOf(input)][end] += (litresIn(input)[end] || 0) - savedIn(input)[end];
  }
  const [least, most] = sum(totals);
  footer.forEach((cell, column) => (cell.textContent = grouped(totals[column][0])));
  grid().querySelectorAll("[data-product-most]").forEach((cell, column) => (cell.textContent = grouped(totals[column][1])));
  for (const each of grid().querySelectorAll("[data-day-total]")) each.textContent = grouped(least);
  for (const each of grid().querySelectorAll("[data-day-most]")) each.textContent = grouped(most);
  if (most > least) grid().classList.add("has-ranges"); // never removed, so that columns hold still

  const rows = [...new Set(changed.map((input) => input.closest("tr")))];
  const added = rows.filter((row) => !row.dataset.order && hasLitres(row)).length;
  const emptied = rows.filter((row) => row.dataset.order && inputsOf(row).every((input) => litresIn(input)[1] === 0)).length;
  document.getElementById("order-count").textContent = counted(Number(grid().dataset.orders) + added - emptied, "order");
  showRoom(least);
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
