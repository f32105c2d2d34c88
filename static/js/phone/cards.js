// Draws the trips: a card for each loading, stop and return.

import { button, make } from "./dom.js";
import { dipsButton, dipsTaken, tankAdvice } from "./tanks.js";
import { amounts, clock, litres, outcome } from "./words.js";

const nameOf = (step) => (step.kind === "stop" ? step.place : `trip ${step.trip.number}`);

function titleOf(step) {
  if (step.kind === "stop") return `${step.position}. ${step.place}`;
  return `${step.kind === "loading" ? "Load at" : step.goes_on ? "On to" : "Back to"} ${step.place}`;
}

function navigation(step) {
  const place = step.coordinates || encodeURIComponent(step.address);
  if (!place) return null;
  const link = make("a.button", "Navigate");
  // Android lets the driver choose the app, which may be one for lorries.
  link.href = /Android/.test(navigator.userAgent)
    ? `geo:0,0?q=${place}`
    : `https://www.google.com/maps/dir/?api=1&destination=${place}`;
  Object.assign(link, { target: "_blank", rel: "noreferrer noopener" });
  link.setAttribute("aria-label", `Navigate to ${step.place}`);
  return link;
}

function compartments(day, step) {
  const heads = ["Compartment", "Product", step.kind === "stop" ? "Draw" : "Load"];
  const rows = step.compartments.map((each) =>
    make(
      "tr",
      make("td", make("b.compartment", String(each.compartment))),
      make("td", each.litres ? day.products[each.product] : "Leave empty"),
      make("td", each.litres && make("b", litres(each.litres))),
    ),
  );
  return make("table", make("thead", make("tr", heads.map((head) => make("th", head)))), make("tbody", rows));
}

function details(day, step) {
  const isMoved = step.expected !== step.planned && !step.report && !step.is_stranded;
  const facts = [
    step.sets_out && `Set out from ${step.sets_out}`,
    isMoved && `Planned for ${step.planned}`,
    step.reference && `Order ${step.reference}`,
    step.is_share && "Part of a split order",
  ].filter(Boolean);
  const isLate = step.misses_window && !step.report && !step.is_stranded;
  const where = [
    step.address && make("p", step.address),
    step.window && make(isLate ? "p.fault" : "p", "Window ", make("b", step.window), isLate && ", which you may miss"),
    facts.map((fact) => make("p.aside", fact)),
  ];
  return [
    make("div.where", make("div", where), navigation(step)),
    step.notes?.map((note) => make("p.note", note)),
    step.compartments && !step.is_delivered_elsewhere && [compartments(day, step), !step.report && tankAdvice(step)],
  ];
}

function choices(step, isNext, act) {
  const [name, look] = [nameOf(step), isNext ? "main" : ""];
  const offer = (style, words, action) => button(style, words, name, () => action(step));
  const otherLitres = offer("", "Other litres", act.giveLitres);
  if (step.kind === "return") return !step.report && offer(look, step.goes_on ? "I have arrived" : "I am back", act.asPlanned);
  if (step.kind === "loading") return [offer(look, "Loaded as planned", act.asPlanned), otherLitres];
  if (step.is_delivered_elsewhere) {
    return [offer(look, "Skip this stop", act.skip), offer("", "I had already delivered", act.giveLitres)];
  }
  return [
    offer(look, "Delivered as planned", act.asPlanned),
    make("div.pair", otherLitres, offer("", "Not delivered", act.giveReason)),
  ];
}

const beside = (words, tools) => make("div.where", words, make("div.tools", tools));

function result(day, report, ...tools) {
  const standing = report.is_waiting ? "Waiting to be sent" : report.is_from_office ? "Entered for you" : "Sent";
  return make(
    "div.result",
    make("p", make("b", outcome(day, report)), report.note && ` “${report.note}”`),
    beside(make(report.is_waiting ? "p.aside.waiting" : "p.aside", standing), tools),
  );
}

function leftOver(day, step, act) {
  const { left, returns } = step.trip;
  return [
    returns.filter((report) => report.stands).map((report) =>
      result(day, report, button("", "Undo", "fuel put back", () => act.undo(report))),
    ),
    left && make("p.note", "Left on board: ", make("b", amounts(day, left))),
    left && button("", "Fuel put back", nameOf(step), () => act.putBack(step)),
  ];
}

function toneOf({ report, litres: planned }) {
  if (report.kind === "failed") return "failed";
  const given = report.litres ?? {};
  return Object.keys({ ...planned, ...given }).every((id) => (planned[id] ?? 0) === (given[id] ?? 0)) ? "done" : "differs";
}

function card(day, step, opened, act) {
  const { report } = step;
  const [isNext, isOpen] = [step === day.next, step.subject === opened];
  const isFolded = Boolean(report || step.is_passed || step.is_stranded);
  const name = step.kind === "stop" ? step.place : `${step.kind} of ${nameOf(step)}`;
  const time = report ? clock(day, report.at) : !isFolded && !step.is_left_out && step.expected;
  const undo = report && (isOpen || step === day.lastDone) && button("", "Undo", name, () => act.undo(report));
  const toggle = isFolded && button("", isOpen ? "Close" : report ? "Change" : "Open", name, () => act.toggle(step));
  const element = make(
    `section.card.${report ? toneOf(step) : isNext ? "next" : ""}`,
    isNext && make("p.flag", "Next"),
    make("header", make("h3", titleOf(step)), time && make("p.time", !report && make("small", "expected "), time)),
    step.is_delivered_elsewhere &&
      make("p.stop-sign", make("b", "Do not deliver. "), "This order has already been delivered on another trip."),
    report && result(day, report, undo, toggle),
    isFolded && !report && beside(make("p.aside", step.is_passed ? "Nothing was entered" : "On hold"), toggle),
    (isOpen || !isFolded) && [details(day, step), choices(step, isNext, act)],
    dipsTaken(step),
    (isOpen || !isFolded || step === day.lastDone) && dipsButton(step, act),
    step.kind === "return" && leftOver(day, step, act),
  );
  element.setAttribute("aria-label", `${titleOf(step)}, trip ${step.trip.number}`);
  element.classList.toggle("last-done", step === day.lastDone);
  return element;
}

const pauseBefore = ({ length, at }) => make("p.break", make("b", `Break of ${length}`), ` planned for ${at}`);

export function tripsOf(day, opened, act) {
  const trips = day.trips.map((trip) => [
    make("h2", `Trip ${trip.number}`),
    trip.steps.map((step) => [step.breaks.map(pauseBefore), card(day, step, opened, act)]),
  ]);
  if (!trips.length) return make("p.notice", "This tanker has no trips now. Any that it is given will show here.");
  return [trips, !day.next && !day.breakdown && make("p.notice.finish", make("b", "That was your last trip."))];
}
