// The driver's page. A tap is stored, then drawn, and only then sent.

import { tripsOf } from "./cards.js";
import { dayWith } from "./day.js";
import { byId, pause, present } from "./dom.js";
import { askIfBroken, askLitres, askMinutes, askReason, showNews } from "./forms.js";
import { deadLink, leftBehind, logOf, noticesOf, refusal, refusedIn, statusOf, troublesOf } from "./notices.js";
import { Store } from "./store.js";
import { exchange } from "./sync.js";
import { askDips } from "./tanks.js";
import { clock, summary } from "./words.js";

const POLL_MS = 20_000;
const RETRY_MS = 5_000;
const AS_PLANNED = { loading: "loaded", stop: "delivered", return: "back" };

const start = JSON.parse(byId("start").textContent);
const link = location.pathname;
const store = new Store(start.name);
const fill = (element, ...children) => element.replaceChildren(...present(children));

let day;
let opened; // the subject of a folded card that the driver has opened
let drawn;
let standing = "good";
let canReopen = false;

function enter(fields, about) {
  const words = `${clock(day, fields.at ?? store.now)} ${summary(day, { ...fields, ...about })}`;
  store.add({ plan: day.plan, ...fields }, { ...about, words });
  opened = null;
  pause(byId("page"));
  draw();
  sync();
}

function enterAt(step, kind, fields, earlier = step.report) {
  const { plan, number } = step.trip;
  const litres = fields.litres ?? (kind === "failed" ? {} : step.litres);
  const about = { subject: step.subject, place: step.order ? step.place : "", litres };
  const at = earlier?.at ?? step.likely_at; // a correction changes what happened, and not when
  enter({ kind, plan, trip: number, stop: step.position, corrects: earlier?.key, at, ...fields }, about);
  if (!at && kind !== "returned") scrollToNext();
}

/** An entry holds all of a stop's dips, and takes the place of any before it. */
function enterDips(step, { before, after }) {
  const where = { plan: step.trip.plan, trip: step.trip.number, stop: step.position };
  const at = step.report?.at ?? step.likely_at;
  enter({ kind: "dips", ...where, at, before, after }, { subject: step.subject, place: step.place });
}

function undo(report) {
  if (report.kind !== "dips") return enter({ kind: "withdrawn", corrects: report.key });
  const step = day.steps.find((each) => each.subject === report.subject);
  if (step) enterDips(step, { before: {}, after: {} });
}

const act = {
  asPlanned: (step) => enterAt(step, AS_PLANNED[step.kind], {}),
  skip: (step) => enterAt(step, "failed", { reason: "other", note: "Already delivered on another trip" }),
  giveReason: (step) => askReason(step, (fields) => enterAt(step, "failed", fields)),
  giveLitres(step) {
    const [hasReason, { trip, litres: planned, report }] = [step.kind === "stop", step];
    const title = `Litres ${hasReason ? "delivered" : "loaded"} at ${step.place}`;
    askLitres({ day, trip, title, planned, report, hasReason }, (fields) => enterAt(step, AS_PLANNED[step.kind], fields));
  },
  putBack(step) {
    const asked = { day, trip: step.trip, title: "Litres put back", planned: step.trip.left };
    askLitres(asked, (fields) => enterAt(step, "returned", { ...fields, at: undefined }, null));
  },
  giveDips: (step) => askDips(step, (levels) => enterDips(step, levels)),
  undo,
  runLate: () => askMinutes((fields) => enter({ kind: "late", ...fields })),
  breakDown: () => askIfBroken((fields) => enter({ kind: "broken", ...fields })),
  moveAgain() {
    enter({ kind: "repaired" });
    scrollToNext();
  },
  toggle(step) {
    opened = opened === step.subject ? null : step.subject;
    pause(byId("page"));
    draw();
  },
};

/** The step just done stays in sight above the next, with its Undo, where both fit. */
function scrollToNext() {
  if (document.querySelector(".urgent") || !day?.lastDone) return scrollTo(0, 0);
  const [done, next] = [".last-done", ".next"].map((selector) => document.querySelector(selector));
  done.scrollIntoView();
  next?.scrollIntoView({ block: "nearest" });
}

function drawDay(stores) {
  const urgent = document.querySelectorAll(".urgent").length;
  const dismissal = (owner, item) => () => {
    owner.put({ ...item, status: "dismissed" });
    pause(byId("page"));
    draw();
  };
  const refusals = stores.map((each) => refusedIn(each).map((item) => refusal(item, dismissal(each, item))));
  fill(byId("heading"), [day.date, day.driver].filter(Boolean).join(" · "));
  fill(byId("notices"), refusals, noticesOf(day, act), stores.map(leftBehind));
  fill(byId("trips"), tripsOf(day, opened, act));
  fill(byId("troubles"), troublesOf(day, act));
  fill(byId("log").querySelector("ol"), logOf(day, store, act));
  byId("log").hidden = !byId("log").querySelector("li");
  if (document.querySelectorAll(".urgent").length > urgent) scrollTo(0, 0);
}

function drawNoDay() {
  fill(byId("notices"), deadLink(store));
  for (const id of ["trips", "troubles", "status", "reopening"]) fill(byId(id));
  fill(byId("log").querySelector("ol"));
  byId("log").hidden = true;
  drawn = null;
}

function acknowledge(fields) {
  enter({ kind: "seen", ...fields });
  scrollToNext();
}

function draw() {
  const [known, stores] = [store.known, Store.all()];
  const nextBefore = day?.next?.subject;
  day = standing !== "gone" && known?.day ? dayWith(known.day, store.items) : null;
  showNews(day, acknowledge);
  if (!day) return drawNoDay();
  // Drawing again only on a change leaves the focus, and a finger on its way down, in peace.
  const look = JSON.stringify([known.version, opened, stores.map((each) => [each.items, !each.known])]);
  if (look !== drawn) drawDay(stores);
  if (drawn && nextBefore !== day.next?.subject) pause(byId("page"));
  drawn = look;
  const [tone, words] = statusOf(day, store, standing === "away", canReopen);
  byId("status").className = tone;
  if (byId("status").textContent !== words) fill(byId("status"), words);
  fill(byId("reopening"), reopeningAdvice());
}

function reopeningAdvice() {
  if (canReopen) return "This page opens again with no signal. Entries are sent while it is open.";
  const page = isSecureContext ? "This page" : "This address has no HTTPS, so the page";
  return `${page} needs a signal to open. Keep it open on the road. If it is closed, entries stay on the phone until you open it again.`;
}

/** Lets the board know that this driver uses the phone. Its key makes it once for each plan. */
function leaveTrace() {
  const key = `opened-${day?.plan}`;
  const isDue = day?.plan && !day.has_trace && day.news?.is_seen !== false && !start.is_preview && !document.hidden;
  if (isDue && !store.items.some((item) => item.entry.key === key)) store.add({ key, kind: "seen", plan: day.plan });
}

let timer;
let isSyncing = false;

async function sync() {
  if (isSyncing || standing === "gone") return;
  isSyncing = true;
  clearTimeout(timer);
  try {
    leaveTrace();
    if (!document.hidden || store.waiting.length) standing = await exchange(store, link, start.most_entries);
    draw();
    for (const other of Store.all()) {
      const isDue = standing === "good" && other.name !== store.name && other.known && other.waiting.length;
      if (isDue) await exchange(other, other.known.link, start.most_entries);
    }
    draw();
    leaveTrace();
  } finally {
    isSyncing = false;
    const rest = standing === "away" ? RETRY_MS : 0;
    timer = setTimeout(sync, store.waiting.length ? rest : POLL_MS);
  }
}

async function keepForReopening() {
  const workers = navigator.serviceWorker; // which browsers offer only with HTTPS, or on localhost
  if (!workers) return;
  workers.onmessage = () => {
    canReopen = true;
    draw();
  };
  await workers.register(byId("page").dataset.worker).catch(() => {}); // with no signal, the last one serves
  (await workers.ready).active.postMessage(location.origin + link);
}

// A page that was kept for reopening carries an answer that is older than the stored one.
if (!(Date.parse(store.known?.now) >= Date.parse(start.answer.now))) store.learn(link, start.answer);
for (const each of Store.all()) if (each.name !== store.name && !each.waiting.length) each.forgetIfOld(start.answer.now);
history.scrollRestoration = "manual";
draw();
scrollToNext();
sync();
keepForReopening();

for (const name of ["online", "offline"]) addEventListener(name, sync);
addEventListener("storage", draw);
document.addEventListener("visibilitychange", sync);
for (const dialog of document.querySelectorAll("dialog")) {
  dialog.addEventListener("close", () => {
    pause(byId("page"));
    draw();
  });
}
