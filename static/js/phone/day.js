// The day as the driver should see it: the server's, with the entries that it has yet to hear of.

import { hasLevels } from "./words.js";

const ENDS_A_STEP = ["loaded", "delivered", "failed", "back"];

/** Names a step in any plan: trips keep their numbers, but stops may change their positions. */
const subjectOf = (trip, step) => `${trip.number}/${step.order ?? step.kind}`;

function add(total, byProduct, sign = 1) {
  for (const [product, amount] of Object.entries(byProduct ?? {})) {
    total[product] = (total[product] ?? 0) + sign * amount;
  }
  return total;
}

function link(day) {
  const reports = new Map(day.log.map((report) => [report.key, report]));
  day.steps = day.trips.flatMap((trip) => {
    trip.returns = trip.returns.map((key) => reports.get(key));
    for (const step of trip.steps) {
      const full = (step.compartments ?? []).filter((each) => each.litres);
      step.litres = full.reduce((total, each) => add(total, { [each.product]: each.litres }), {});
      Object.assign(step, { trip, subject: subjectOf(trip, step), report: reports.get(step.report) });
    }
    return trip.steps;
  });
  for (const step of day.steps) if (step.dips) logDips(day, step);
}

/** The server lists dips with their stop and not among the reports, which is all that older pages know. */
function logDips(day, step) {
  Object.assign(step.dips, { kind: "dips", place: step.place, subject: step.subject, stands: hasLevels(step.dips) });
  const later = day.log.findIndex((each) => Date.parse(each.at) > Date.parse(step.dips.at));
  if (step.dips.stands) day.log.splice(later < 0 ? day.log.length : later, 0, step.dips);
}

function strike(day, key) {
  const report = day.log.find((each) => each.key === key);
  if (!report) return;
  report.stands = false;
  for (const step of day.steps) if (step.report === report) step.report = null;
  if (day.breakdown?.key === key) day.breakdown = null;
  if (report.kind === "repaired") {
    day.breakdown = day.log.filter((each) => each.stands && each.kind === "broken").pop();
  }
}

function apply(day, { entry, about, status }) {
  const report = { ...entry, ...about, stands: entry.kind !== "withdrawn", is_waiting: status === "waiting" };
  const alike = day.steps.filter((step) => step.subject === about.subject);
  const step = alike.find((each) => each.trip.plan === entry.plan) ?? alike[0];
  strike(day, entry.corrects);
  day.log.push(report);
  if (step && ENDS_A_STEP.includes(entry.kind)) step.report = report;
  if (step && entry.kind === "dips") {
    if (step.dips) step.dips.stands = false;
    step.dips = Object.assign(report, { stands: hasLevels(report) });
  }
  if (step && entry.kind === "returned") step.trip.returns.push(report);
  if (entry.kind === "broken") day.breakdown ??= report;
  if (entry.kind === "repaired") day.breakdown = null;
  if (entry.kind === "seen" && entry.plan === day.plan) {
    day.has_trace = true;
    if (day.news) day.news.is_seen = true;
  }
}

function leftOnBoard(trip) {
  const [loading, ...stops] = trip.steps.slice(0, -1);
  if (!trip.steps.some((step) => step.report)) return null;
  const left = { ...(loading.report?.litres ?? trip.load) };
  for (const stop of stops) {
    if (stop.report || !stop.is_stranded) add(left, (stop.report ?? stop).litres, -1);
  }
  for (const report of trip.returns) if (report.stands) add(left, report.litres, -1);
  const some = Object.entries(left).filter(([, amount]) => amount > 0);
  return some.length ? Object.fromEntries(some) : null;
}

function conclude(day, asHeard) {
  const last = day.steps.map((step) => Boolean(step.report)).lastIndexOf(true);
  day.steps.forEach((step, place) => {
    const later = day.steps.slice(place + 1).filter((each) => each.report);
    // A trip's stops may be made in any sequence, so one that was left out is due until the trip ends.
    const isOver = later.some((each) => step.kind !== "stop" || each.kind !== "stop" || each.trip !== step.trip);
    // With a breakdown the server knows better: a replan may have settled a step with no report.
    step.is_passed = !step.report && (isOver || Boolean(asHeard.breakdown && step.is_passed));
    step.is_left_out = later.length > 0;
    // Entered now, a forgotten step still happened before those that followed it.
    const moments = [step.ends, ...later.map((each) => each.report.at)].map(Date.parse);
    if (isOver) step.likely_at = new Date(Math.min(...moments)).toISOString();
    step.is_stranded = Boolean(day.breakdown) && !step.report && !step.is_passed;
  });
  day.lastDone = day.steps[last];
  day.next = day.steps.find((step) => !step.report && !step.is_passed && !step.is_stranded);
  for (const trip of day.trips) trip.left = leftOnBoard(trip);
}

export function dayWith(asHeard, items) {
  const day = JSON.parse(JSON.stringify(asHeard));
  const heard = new Set(day.log.map((report) => report.key));
  link(day);
  for (const item of items) {
    // The answer to a dip holds it, under no key.
    const unheard = item.entry.kind === "dips" ? ["waiting"] : ["waiting", "sent"];
    if (unheard.includes(item.status) && !heard.has(item.entry.key)) apply(day, item);
  }
  conclude(day, asHeard);
  return day;
}
