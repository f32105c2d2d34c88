// Propose orders: keeps the day's totals, warns of litres that may not fit, and sends what was altered.

import { counted, grouped, readLitres, shown, sum } from "./grid-cells.js";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const rows = all(".proposal[data-station]");
const form = document.getElementById("accept");
const ACTIONS = ["add", "change", "cancel"];

const isTicked = (row) => row.querySelector(".tick").checked;
const litresOf = (box) => readLitres(box.value ?? box.textContent);
const valueOf = (input) => (input.type === "checkbox" ? String(input.checked) : input.value.trim());
const isAltered = (input) => Boolean(input) && valueOf(input) !== input.dataset.proposed;

// What the row gives the day: [orders, required litres, most litres].
function partOf(row) {
  const { action, orderedLeast = 0, orderedMost = 0 } = row.dataset;
  if (!isTicked(row)) return [Number(action !== "add"), Number(orderedLeast), Number(orderedMost)];
  if (action === "cancel") return [0, 0, 0];
  const [least, most] = sum(all(".litres", row).map(litresOf));
  return [1, row.querySelector(".required").checked ? least : 0, most];
}
const parts = new Map();

function showRow(row) {
  for (const input of all("input.form-control", row)) input.classList.toggle("altered", isAltered(input));
  for (const input of all("input.litres", row)) {
    const [, most] = litresOf(input);
    const { room } = input.dataset;
    input.setCustomValidity(Number.isNaN(most) && isTicked(row) ? "Write litres as 4000, or a range as 4000-9000." : "");
    input.nextElementSibling.textContent = isAltered(input) && room && most > Number(room) ? `May not fit: room for ${grouped(room)} L` : "";
  }
  parts.set(row, partOf(row));
}

function showTotals() {
  const { dataset } = document.getElementById("totals");
  const [count, least] = ["count", "least", "most"].map((name, place) => {
    const total = [...parts.values()].reduce((added, part) => added + part[place], Number(dataset[name]));
    document.getElementById(`total-${name}`).textContent = grouped(total);
    return total;
  });
  document.getElementById("total-noun").textContent = count === 1 ? "order" : "orders";
  document.getElementById("over-fleet").hidden = least <= Number(dataset.fleet);
  for (const box of all(".tick-all")) {
    const ticks = all(".tick", box.closest("section"));
    box.checked = ticks.every((tick) => tick.checked);
    box.indeterminate = !box.checked && ticks.some((tick) => tick.checked);
  }
  const status = document.getElementById("accept-status");
  if (status) status.textContent = outcome();
}

function outcome() {
  const ticked = rows.filter(isTicked);
  const done = ACTIONS
    .map((action) => [action, ticked.filter((row) => row.dataset.action === action).length])
    .filter(([, number]) => number)
    .map(([action, number]) => `${action}s ${counted(number, "order")}`);
  const left = all("#must [data-action=add] .tick:not(:checked)").length;
  const risk = left ? ` ${counted(left, "station")} that must go ${left === 1 ? "is" : "are"} unticked.` : "";
  return `${done.length ? `Accepting ${new Intl.ListFormat("en-GB").format(done)}.` : "Nothing is ticked."}${risk}`;
}

// A required order needs some least litres.
function giveLeastLitres(row, isRequired) {
  const input = row.querySelector("[data-if-required]");
  const [least, most] = litresOf(input);
  const suggested = Math.min(Number(input.dataset.ifRequired), most);
  if (isRequired && !sum(all(".litres", row).map(litresOf))[0]) input.value = shown([suggested, most]);
  else if (!isRequired && least === suggested && !readLitres(input.dataset.proposed)[0]) input.value = shown([0, most]);
}

function choiceOf(row) {
  const [tick, required] = [".tick", ".required"].map((selector) => row.querySelector(`${selector}[data-proposed]`));
  const litres = all("input.litres", row).filter(isAltered);
  const times = all("input.clock", row);
  return {
    ...(isAltered(tick) && { ticked: tick.checked }),
    ...(isAltered(required) && { required: required.checked }),
    ...(litres.length && { litres: Object.fromEntries(litres.map((input) => [input.dataset.product, valueOf(input)])) }),
    ...(times.some(isAltered) && { window: times.map(valueOf) }),
  };
}
const choices = () => rows.map((row) => [row.dataset.station, choiceOf(row)]).filter(([, choice]) => Object.keys(choice).length);

function afterInput({ target }) {
  let touched = [target.closest(".proposal")];
  if (target.matches(".tick-all")) {
    touched = all("[data-station]:not([hidden])", target.closest("section"));
    for (const row of touched) row.querySelector(".tick").checked = target.checked;
  } else if (target.matches(".required")) {
    giveLeastLitres(touched[0], target.checked);
  }
  touched.forEach(showRow);
  showTotals();
}

function find({ target }) {
  const words = target.value.toLowerCase().split(/\s+/);
  for (const row of all(".proposal")) {
    const name = row.querySelector(".station-name").textContent.toLowerCase();
    row.hidden = !words.every((word) => name.includes(word));
  }
}

let isSent = false;
function send(event) {
  const wrong = document.querySelector("#proposals input:invalid");
  if (wrong) {
    event.preventDefault();
    wrong.closest(".proposal").hidden = false;
    wrong.reportValidity();
    return;
  }
  form.elements.choices.value = JSON.stringify(Object.fromEntries(choices()));
  isSent = true;
}

const list = document.getElementById("proposals");
if (list) {
  list.disabled = false;
  list.addEventListener("input", afterInput);
  document.getElementById("find")?.addEventListener("input", find);
  form?.addEventListener("submit", send);
  window.addEventListener("beforeunload", (event) => !isSent && choices().length && event.preventDefault());
  rows.forEach(showRow);
  showTotals();
  document.querySelector(".has-fault")?.scrollIntoView({ block: "center" });
}
