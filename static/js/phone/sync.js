// Sends what is waiting, and asks what has changed.

const PATIENCE_MS = 15_000;
const WORKERS_CACHE = "tankroute-phone";

async function ask(link, version, entries) {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), PATIENCE_MS);
  const sending = entries.length && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ entries }),
  };
  try {
    const options = { signal: timeout.signal, cache: "no-store", ...sending };
    const response = await fetch(`${link}sync/?version=${version ?? ""}`, options);
    // Without this header, the answer is a proxy's, a sign-in page's or a failing server's.
    const standing = response.headers.get("Tankroute-Link");
    return standing === "good" ? { standing, answer: await response.json() } : { standing };
  } catch {
    return {};
  } finally {
    clearTimeout(timer);
  }
}

function settle(store, item, { status, field, cause }) {
  const target = store.items.find((each) => each.entry.key === item.entry.corrects);
  if (field !== "corrects" || !["refused", "dismissed"].includes(target?.status)) {
    return store.put({ ...item, status, cause });
  }
  // It mends an entry that was itself refused, so it takes that entry's place.
  const { corrects } = target.entry;
  const isMoot = item.entry.kind === "withdrawn" && !corrects;
  store.put({ ...target, status: "dismissed" });
  store.put({ ...item, entry: { ...item.entry, corrects }, status: isMoot ? "dismissed" : "waiting" });
}

/** Return "good", "gone" for a dead link, or "away" if it must be tried again. */
export async function exchange(store, link, mostEntries) {
  do {
    if (!navigator.onLine) return "away";
    const items = store.waiting.slice(0, mostEntries);
    const { standing, answer } = await ask(link, store.known?.version, items.map((item) => item.entry));
    if (standing === "gone") {
      store.lose(link);
      globalThis.caches?.open(WORKERS_CACHE).then((cache) => cache.delete(link, { ignoreVary: true }));
      return "gone";
    }
    if (answer?.results?.length === items.length) {
      store.learn(link, answer);
      items.forEach((item, index) => settle(store, item, answer.results[index]));
    } else if (items[answer?.index]) {
      settle(store, items[answer.index], { status: "refused", cause: answer.error });
    } else {
      return "away";
    }
  } while (store.waiting.length);
  return "good";
}
