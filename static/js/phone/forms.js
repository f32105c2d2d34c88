// The dialogs. They lie outside what is drawn afresh, so a poll cannot wipe one that is being filled in.

import { byId, make, pause } from "./dom.js";
import { litres } from "./words.js";

class Fault extends Error {}

/** `read` turns the form into an entry's fields, or throws a Fault. */
export function open(id, title, read, save) {
  const dialog = byId(id);
  const form = dialog.querySelector("form");
  const say = (words) => form.querySelector(".fault")?.replaceChildren(words);
  if (title) form.querySelector("h2").textContent = title;
  form.reset();
  say("");
  form.onclick = (event) => event.target.closest("[data-cancel]") && dialog.close();
  form.onsubmit = (event) => {
    event.preventDefault();
    if (!dialog.open) return;
    try {
      // Half of a pair, left by a cut at the limit, would make the whole batch unreadable.
      const note = form.elements.note?.value.replace(/\p{Surrogate}/gu, "").trim();
      const fields = { note, ...read(form.elements, event.submitter) };
      dialog.close();
      save(fields);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      say(error.message);
    }
  };
  pause(form.querySelector("fieldset"));
  if (!dialog.open) dialog.showModal();
  return form;
}

export function wholeLitres(input) {
  const text = input.value.trim() || "0";
  if (/^(\d{1,9}|\d{1,3}([ ,.]\d{3}){1,2})$/.test(text)) return Number(text.replace(/\D/g, ""));
  input.focus();
  throw new Fault(`${input.dataset.name}: give whole litres, such as 4500.`);
}

function litresField(day, product, planned, given) {
  const input = Object.assign(make("input"), { inputMode: "numeric", autocomplete: "off", defaultValue: given ?? 0 });
  Object.assign(input.dataset, { product, name: day.products[product] });
  input.addEventListener("focus", () => input.select());
  return make("label", `${day.products[product]}, litres `, planned && make("small", `of ${litres(planned)}`), input);
}

export function askLitres({ day, trip, title, planned, report, hasReason }, save) {
  const given = report?.kind === "failed" ? planned : (report?.litres ?? planned);
  const usual = Object.keys({ ...planned, ...given });
  const others = hasReason ? Object.keys(trip.load).filter((product) => !usual.includes(product)) : [];
  const fields = (products) => products.map((product) => litresField(day, product, planned[product], given[product]));
  const part = (selector) => byId("litres").querySelector(selector);
  part("[data-products]").replaceChildren(...fields(usual));
  part("[data-others] div").replaceChildren(...fields(others));
  Object.assign(part("[data-others]"), { hidden: !others.length, open: false });
  part("[data-why]").hidden = !hasReason;
  const read = (elements) => {
    const inputs = [...elements].filter((each) => each.dataset.product);
    const byProduct = Object.fromEntries(inputs.map((input) => [input.dataset.product, wholeLitres(input)]));
    const total = Object.values(byProduct).reduce((sum, amount) => sum + amount, 0);
    if (!total) throw new Fault(hasReason ? "Give some litres, or cancel and tap “Not delivered”." : "Give some litres.");
    if (total > trip.capacity) throw new Fault(`That makes ${litres(total)}, and the tanker holds ${litres(trip.capacity)}.`);
    return { litres: byProduct, reason: elements.reason.value };
  };
  recall(open("litres", title, read, save), report);
}

export function askReason(step, save) {
  const read = ({ reason }) => {
    if (!reason.value) throw new Fault("Choose why it was not delivered.");
    return { reason: reason.value };
  };
  recall(open("failure", `Why was nothing delivered at ${step.place}?`, read, save), step.report);
}

function recall({ elements }, report) {
  elements.note.value = report?.note ?? "";
  if (report?.reason) elements.reason.value = report.reason;
}

export const askMinutes = (save) => open("late", "", (_, choice) => ({ minutes: Number(choice.value) }), save);

export const askIfBroken = (save) => open("broken", "", () => ({}), save);

/** It waits for any form that is open, and comes back until it is acknowledged. */
export function showNews(day, acknowledge) {
  const dialog = byId("news");
  if (!day?.news || day.news.is_seen) return dialog.close();
  const isShowing = dialog.open && dialog.dataset.plan === String(day.plan);
  if (isShowing || document.querySelector("dialog[open]:not(#news)")) return;
  dialog.dataset.plan = day.plan;
  dialog.querySelector("ul").replaceChildren(...day.news.changes.map((text) => make("li", text)));
  open("news", "", () => ({ plan: day.plan }), acknowledge);
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([300, 150, 300]);
}
