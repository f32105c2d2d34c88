// A stop's tanks: where the drop goes, the driver's dips, and whether it fits. All of it works offline.

import { button, byId, make, present } from "./dom.js";
import { open, wholeLitres } from "./forms.js";
import { hasLevels, litres } from "./words.js";

const SIDES = { before: "Before", after: "After" };

const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);
const isFilled = (step, tank) => Boolean(step.litres[tank.product]);

/** Return the tanks of each product that the stop gets, with the room that each dip leaves. */
function groupsOf(step, before = {}) {
  const room = (tank) => (tank.tank in before ? Math.max(tank.safe_fill - before[tank.tank], 0) : null);
  const tanks = (step.tanks ?? []).map((tank) => ({ ...tank, room: room(tank) }));
  const groups = Object.keys(step.litres).map((product) => tanks.filter((tank) => String(tank.product) === product));
  return groups.filter((group) => group.length);
}

/** A tank that was not dipped may be empty, so this is said only when it is certain. */
function overfills(step, before) {
  return groupsOf(step, before).map((tanks) => {
    const [planned, room] = [step.litres[tanks[0].product], sum(tanks.map((tank) => tank.room ?? tank.safe_fill))];
    if (planned <= room || tanks.every((tank) => tank.room === null)) return null;
    const most = tanks.some((tank) => tank.room === null) ? "at most " : "";
    return make(
      "p.stop-sign",
      make("b", `${tanks[0].product_name} will not fit. `),
      `There is room for ${most}${litres(room)} under the safe fill, and ${litres(planned)} is planned: ${litres(planned - room)} too many.`,
    );
  });
}

/** The server's suggestion, cut to what the dips leave room for. The rest goes where it surely fits. */
function partsOf(tanks) {
  const parts = tanks.map((tank) => Math.min(tank.litres, tank.room ?? Infinity));
  let rest = sum(tanks.map((tank) => tank.litres)) - sum(parts);
  return tanks.map((tank, place) => {
    const more = Math.min(rest, Math.max((tank.room ?? 0) - parts[place], 0));
    rest -= more;
    return parts[place] + more;
  });
}

function division(tanks, planned) {
  const [{ product_name: product, code, is_alone: isAlone, litres: suggested }] = tanks;
  if (isAlone) return make("p", `${product} into tank `, make("b", code));
  const parts = suggested === null ? null : partsOf(tanks);
  const rows = tanks.map((tank, place) => {
    const limits = `Safe fill ${litres(tank.safe_fill)}${tank.room === null ? "" : `, room for ${litres(tank.room)}`}`;
    return make(
      "tr",
      make("td", "Tank ", make("b", tank.code), make("small", limits)),
      make("td", parts && make("b", parts[place] ? litres(parts[place]) : "None")),
    );
  });
  const heads = [`${product} into`, parts ? "Suggested" : "Dip first"];
  const rest = parts && tanks.some((tank) => tank.room === null) && planned - sum(parts);
  return [
    make("table.tanks", make("thead", make("tr", heads.map((head) => make("th", head)))), make("tbody", rows)),
    rest && make("p.note", `Dip the other tanks to see whether the last ${litres(rest)} fits.`),
  ];
}

export function tankAdvice(step) {
  const before = step.dips?.before;
  const divisions = groupsOf(step, before).map((tanks) => division(tanks, step.litres[tanks[0].product]));
  return [divisions, overfills(step, before)];
}

export function dipsTaken(step) {
  if (!hasLevels(step.dips)) return null;
  const lines = (step.tanks ?? []).map(({ tank, code }) => {
    const sides = Object.keys(SIDES).filter((side) => tank in step.dips[side]);
    return sides.length && `Tank ${code}: ${sides.map((side) => `${litres(step.dips[side][tank])} ${side}`).join(", ")}`;
  });
  return make("div", present(lines).map((line) => make(step.dips.is_waiting ? "p.aside.waiting" : "p.aside", line)));
}

/** A page that was kept from before there were dips has no form for them. */
export function dipsButton(step, act) {
  const words = hasLevels(step.dips) ? "Add or change dips" : "Enter dips";
  return step.tanks && byId("dips") && button("", words, step.place, () => act.giveDips(step));
}

function dipFields(step, tank) {
  const fields = Object.entries(SIDES).map(([side, word]) => {
    const defaultValue = step.dips?.[side][tank.tank] ?? "";
    const input = Object.assign(make("input"), { inputMode: "numeric", autocomplete: "off", defaultValue });
    Object.assign(input.dataset, { tank: tank.tank, side, name: `Tank ${tank.code}, ${side}` });
    input.setAttribute("aria-label", input.dataset.name);
    input.addEventListener("focus", () => input.select());
    return make("label", word, input);
  });
  const title = make("p", make("b", `Tank ${tank.code}`), ` ${tank.product_name} `, make("small", `safe fill ${litres(tank.safe_fill)}`));
  return make("div.dip", title, make("div.pair", fields));
}

function levelsIn(elements, side, read) {
  const inputs = [...elements].filter((each) => each.dataset.side === side && each.value.trim());
  return Object.fromEntries(inputs.map((input) => [input.dataset.tank, read(input)]));
}

/** A dip above the capacity is saved, and flagged in the office, but it is probably a slip. */
function doubts(step, levels) {
  const doubted = step.tanks.filter(({ tank, capacity }) => levels.some((each) => each[tank] > capacity));
  return doubted.map((tank) => make("p.note", `Tank ${tank.code} holds only ${litres(tank.capacity)}. Check the dip.`));
}

export function askDips(step, save) {
  const part = (selector) => byId("dips").querySelector(selector);
  const [filled, others] = [true, false].map((wanted) => step.tanks.filter((tank) => isFilled(step, tank) === wanted));
  const isDipped = ({ tank }) => tank in { ...step.dips?.before, ...step.dips?.after };
  part("[data-tanks]").replaceChildren(...filled.map((tank) => dipFields(step, tank)));
  part("[data-others] div").replaceChildren(...others.map((tank) => dipFields(step, tank)));
  Object.assign(part("[data-others]"), { hidden: !others.length, open: !filled.length || others.some(isDipped) });
  const read = (elements) => ({
    before: levelsIn(elements, "before", wholeLitres),
    after: levelsIn(elements, "after", wholeLitres),
  });
  const form = open("dips", `Dips at ${step.place}`, read, (dips) => (hasLevels(dips) || hasLevels(step.dips)) && save(dips));
  form.oninput = () => {
    const typed = (input) => Number(input.value.replace(/\D/g, ""));
    const [before, after] = Object.keys(SIDES).map((side) => levelsIn(form.elements, side, typed));
    const isToCome = step.report?.kind !== "delivered" && !Object.keys(after).length;
    part("[data-room]").replaceChildren(...present([doubts(step, [before, after]), isToCome && overfills(step, before)]));
  };
  form.oninput();
}
