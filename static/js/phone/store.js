// What the phone keeps: for each day its link, the server's last answer, and the entries.
// Each entry is an item of its own, so two tabs never write over each other's.

const PREFIX = "tankroute|";
const KEPT_MS = 7 * 24 * 3600 * 1000;
const CLOCK_ERROR_MS = 60_000; // less than this may only be a slow answer

const unsaved = new Map(); // where the browser refuses to store

function read(key) {
  try {
    return JSON.parse(unsaved.get(key) ?? localStorage.getItem(key));
  } catch {
    return null;
  }
}

function write(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    unsaved.delete(key);
  } catch {
    unsaved.set(key, JSON.stringify(value));
  }
}

function remove(key) {
  unsaved.delete(key);
  if (keysFrom(key).length) localStorage.removeItem(key);
}

function keysFrom(prefix) {
  let stored = [];
  try {
    stored = Object.keys(localStorage);
  } catch {
    // Storage is switched off.
  }
  return [...new Set([...stored, ...unsaved.keys()])].filter((key) => key.startsWith(prefix));
}

export const canKeep = () => unsaved.size === 0;

// crypto.randomUUID needs HTTPS, and this does not.
const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(36)).join("-");

export class Store {
  constructor(name) {
    this.name = name;
    this.prefix = `${PREFIX}${name}|`;
  }

  static all() {
    const names = keysFrom(PREFIX).map((key) => key.split("|")[1]);
    return [...new Set(names)].map((name) => new Store(name));
  }

  /** { link, now, version, day, clockError }, as last heard through any link to this day. */
  get known() {
    return read(`${this.prefix}known`);
  }

  learn(link, { now, version, day }) {
    const error = Date.parse(now) - Date.now();
    const clockError = Math.abs(error) < CLOCK_ERROR_MS ? 0 : error;
    const last = day ? { version, day } : this.known; // another tab may have heard more since
    write(`${this.prefix}known`, { ...last, link, now, clockError });
  }

  /** The link is dead, so its day goes. Entries stay for the next link. */
  lose(link) {
    if (this.known?.link === link) remove(`${this.prefix}known`);
  }

  /** Each is { entry, about, turn, status, cause }, and only `entry` is sent. */
  get items() {
    const items = keysFrom(`${this.prefix}entry|`).map(read).filter(Boolean);
    return items.sort((a, b) => a.turn - b.turn || a.entry.entered_at.localeCompare(b.entry.entered_at));
  }

  get waiting() {
    return this.items.filter((item) => item.status === "waiting");
  }

  /** By the server's clock, since a phone's may be wrong. */
  get now() {
    return new Date(Date.now() + (this.known?.clockError ?? 0)).toISOString();
  }

  add(fields, about = {}) {
    const { now } = this;
    const entry = { ...fields, key: fields.key ?? newKey(), at: fields.at ?? now, entered_at: now };
    this.put({ entry, about, turn: (this.items.at(-1)?.turn ?? 0) + 1, status: "waiting" });
  }

  put(item) {
    write(`${this.prefix}entry|${item.entry.key}`, item);
  }

  forgetIfOld(now) {
    const isOld = Date.parse(now) - Date.parse(this.name.split("/")[0]) > KEPT_MS;
    if (isOld) keysFrom(this.prefix).forEach(remove);
  }
}
