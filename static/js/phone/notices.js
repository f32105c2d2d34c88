// What stands around the trips: warnings above, and below the entries and whether they have gone.

import { button, make } from "./dom.js";
import { canKeep } from "./store.js";
import { clock, entryCount, summary } from "./words.js";

const isShown = (report) => report.kind !== "seen";
const reportOf = (item) => ({ ...item.entry, ...item.about });
const unsentIn = (store) => store.waiting.filter((item) => isShown(item.entry));
const listOf = (items) => make("ul", items.map((item) => make("li", item.about.words)));

export const refusedIn = (store) => store.items.filter((item) => item.status === "refused");

export function refusal(item, dismiss) {
  const notice = make(
    "section.notice.danger.urgent",
    make("h2", "This entry was not recorded"),
    make("p", make("b", item.about.words)),
    make("p", `${item.cause} Enter it again, or tell your dispatcher.`),
    button("", "Dismiss", "", dismiss),
  );
  notice.setAttribute("role", "alert");
  return notice;
}

/** Another day's entries that have no working link to go by. */
export function leftBehind(store) {
  const items = unsentIn(store);
  if (store.known || !items.length) return null;
  const dismiss = (event) => {
    items.forEach((item) => store.put({ ...item, status: "dismissed" }));
    event.target.closest("section").remove();
  };
  return make(
    "section.notice.warning",
    make("h2", `Not sent for ${store.name.split("/")[0]}`),
    make("p", "The link for these no longer works. Ask for a new one, or read them to your dispatcher."),
    listOf(items),
    button("", "Throw them away", "", dismiss),
  );
}

export function deadLink(store) {
  const items = unsentIn(store);
  return make(
    "section.notice.danger",
    make("h2", "This link no longer works"),
    make("p", "Ask your dispatcher for a new one."),
    items.length && [
      make("p", `This phone keeps ${entryCount(items.length)}, which a new link for the same day will send.`),
      listOf(items),
    ],
  );
}

export function noticesOf(day, act) {
  const { breakdown, news } = day;
  return [
    !canKeep() && make("p.notice.warning", "This browser will not store entries. Keep the page open until they are sent."),
    breakdown &&
      make(
        "section.notice.danger.urgent",
        make("h2", `Broken down since ${clock(day, breakdown.at)}`),
        make("p", "Your stops are on hold. Wait for word from your dispatcher."),
        breakdown.key && button("", "Undo", "broken down", () => act.undo(breakdown)),
      ),
    news?.is_seen &&
      make("section.notice", make("h2", "What changed"), make("ul", news.changes.map((text) => make("li", text)))),
  ];
}

export function troublesOf(day, act) {
  if (day.breakdown) return button("primary", "Moving again", "", act.moveAgain);
  return day.trips.length && [button("", "Running late", "", act.runLate), button("alarm", "Broken down", "", act.breakDown)];
}

export function logOf(day, store, act) {
  const refused = store.items.filter((item) => item.cause).map((item) => ({ ...reportOf(item), cause: item.cause }));
  return [...day.log, ...refused].filter(isShown).reverse().map((report) => {
    const words = summary(day, report);
    const standing = report.cause ? `Refused: ${report.cause}` : report.is_waiting ? "Waiting to be sent" : "Sent";
    const text = make(report.stands || report.kind === "withdrawn" ? "span" : "s", `${clock(day, report.at)} ${words}`);
    const undo = report.stands && button("", "Undo", `${clock(day, report.at)} ${words}`, () => act.undo(report));
    return make("li.where", make("div", text, make(report.is_waiting ? "p.aside.waiting" : "p.aside", standing)), undo);
  });
}

/** Return the status line's tone and words. */
export function statusOf(day, store, isAway, canReopen) {
  const waiting = day.log.filter((report) => report.is_waiting && isShown(report)).length;
  const [refused, last] = [refusedIn(store).length, day.log.filter(isShown).pop()];
  const trouble = navigator.onLine ? "No answer from the office" : "No signal";
  if (refused) return ["danger", `${entryCount(refused)} not recorded. See the top of the page.`];
  if (waiting && !isAway) return ["waiting", `Sending ${entryCount(waiting)}…`];
  if (waiting) {
    return ["waiting", `${trouble}. ${entryCount(waiting)} waiting on this phone.${canReopen ? "" : " Keep this page open."}`];
  }
  if (isAway) return ["waiting", `${trouble} since ${clock(day, store.known.now)}. You can still make entries.`];
  return ["sent", last ? `All sent. ${summary(day, last)}` : "Up to date"];
}
