// The list of places that an order can go, narrowed by typing. The server sends them cheapest first.

import { closeness, closest, namesOfTrip, NONE, numberIn, plain } from "./plan-matching.js";

function gradeOf(option, query) {
  const { label, toTrip, tanker } = option.dataset;
  const trip = document.getElementById(`trip-${toTrip}`);
  // A trip's number means that trip. Were it locked, Enter must not settle for a name with those digits.
  if (document.getElementById(`trip-${numberIn(query)}`)) return closeness(query, [], toTrip);
  return closeness(query, trip ? namesOfTrip(trip) : [label, tanker, `tanker ${tanker}`], toTrip);
}

function choose(form, label) {
  for (const radio of form.querySelectorAll('[type="radio"]')) radio.checked = radio.parentElement === label;
  form.querySelector('[value="chosen"]')?.toggleAttribute("disabled", !label);
  label?.scrollIntoView({ block: "nearest" });
}

function narrow(form, query) {
  const options = [...form.querySelectorAll("[data-label]")];
  const grade = (option) => (query ? gradeOf(option, query) : 1);
  for (const option of options) option.hidden = grade(option) === NONE;
  const chosen = closest(options, grade).find((option) => option.matches("label"));
  choose(form, chosen);
  form.querySelector(".nowhere").hidden = options.some((option) => !option.hidden);
  const ruledOut = form.querySelector("details");
  if (!ruledOut) return;
  const count = ruledOut.querySelectorAll("[data-label]:not([hidden])").length;
  ruledOut.querySelector("summary span").textContent = count;
  ruledOut.hidden = !count;
  ruledOut.open = !chosen || form.querySelectorAll("label:not([hidden])").length < 4;
}

function onKey(event) {
  const { form } = event.target;
  const labels = [...form.querySelectorAll("label:not([hidden])")];
  const here = labels.findIndex((label) => label.querySelector(":checked"));
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  // With nothing chosen, Enter leaves the reason on show.
  if (step || (event.key === "Enter" && here < 0)) event.preventDefault();
  if (step && labels[here + step]) choose(form, labels[here + step]);
}

// `typed` is what was typed while the list was on its way.
export function allowNarrowing(dialog, typed) {
  const input = dialog.querySelector(".option-filter input");
  if (!input) return;
  const update = () => narrow(input.form, plain(input.value));
  input.addEventListener("input", update);
  input.addEventListener("keydown", onKey);
  input.value = typed;
  if (typed) update();
  if (typed || !matchMedia("(pointer: coarse)").matches) input.focus(); // a phone's keyboard would cover the list
}
