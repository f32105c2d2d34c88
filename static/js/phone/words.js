// How entries and figures read.

const REASONS = { tank_full: "tank full", closed: "closed", no_access: "no access" };
const KINDS = {
  loaded: "Loaded",
  delivered: "Delivered",
  failed: "Not delivered",
  back: "Back",
  broken: "Broken down",
  repaired: "Moving again",
  returned: "Put back",
  seen: "Saw the plan",
  withdrawn: "Undid an entry",
};

export const litres = (amount) => `${amount.toLocaleString("en-GB")}\u00a0L`;

export const entryCount = (count) => `${count} ${count === 1 ? "entry" : "entries"}`;

/** In the company's zone, as the plan's times are, wherever the phone thinks it is. */
export function clock(day, moment) {
  const format = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
  try {
    return new Date(moment).toLocaleTimeString("en-GB", { ...format, timeZone: day.zone });
  } catch {
    return new Date(moment).toLocaleTimeString("en-GB", format); // a zone newer than the phone
  }
}

export function amounts(day, byProduct) {
  const some = Object.entries(byProduct ?? {}).filter(([, amount]) => amount > 0);
  return some.map(([product, amount]) => `${litres(amount)} ${day.products[product] ?? ""}`).join(", ");
}

export const hasLevels = (dips) => Object.keys({ ...dips?.before, ...dips?.after }).length > 0;

function dipped(dips) {
  const sides = ["before", "after"].filter((side) => Object.keys(dips[side] ?? {}).length);
  return sides.length ? `Dips ${sides.join(" and ")}` : "Dips taken back";
}

export function outcome(day, report) {
  if (report.kind === "dips") return dipped(report);
  if (report.kind === "late") return `Running ${report.minutes} min late`;
  const what = `${KINDS[report.kind]} ${amounts(day, report.litres)}`.trim();
  return REASONS[report.reason] ? `${what} (${REASONS[report.reason]})` : what;
}

export const summary = (day, report) => (report.place ? `${report.place}: ` : "") + outcome(day, report);
