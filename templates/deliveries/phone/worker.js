// Keeps the driver's page and its files, so that it opens with no signal.

const CACHE = "tankroute-phone";
const FILES = [{% for file in files %}"{% static file %}", {% endfor %}];
const PATIENCE_MS = 4000;
const MOST_PAGES = 5;

// The files of a page that came from the cache do not each wait for the network again.
let isOffline = false;

const kept = (url) => caches.match(url, { ignoreSearch: true, ignoreVary: true });

async function refresh(url, isPage) {
  const response = await fetch(url, { cache: "no-cache" });
  const link = response.headers.get("Tankroute-Link");
  const cache = await caches.open(CACHE);
  if (link === "gone") await cache.delete(url, { ignoreVary: true });
  else if (!response.ok || (isPage && !link)) throw response;
  else await cache.put(url, response.clone()).catch(() => {}); // a full phone still gets the page
  return response;
}

async function answer(url, isPage) {
  const copy = await kept(url);
  if (copy && isOffline && !isPage) return copy;
  const fresh = refresh(url, isPage);
  if (!copy) return fresh.catch((failure) => (failure instanceof Response ? failure : Response.error()));
  const tooLate = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, copy));
  const response = await Promise.race([fresh.catch(() => copy), tooLate]);
  if (isPage) isOffline = response === copy;
  return response;
}

async function keepPage(url) {
  if (!(await kept(url))) await refresh(url, true);
  const cache = await caches.open(CACHE);
  const pages = (await cache.keys()).filter((each) => each.url.startsWith(registration.scope));
  await Promise.all(pages.slice(0, -MOST_PAGES).map((each) => cache.delete(each, { ignoreVary: true })));
}

addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(FILES)).then(() => skipWaiting()));
});

addEventListener("activate", (event) => event.waitUntil(clients.claim()));

// A page's first opening came before this worker, so the page asks to be kept.
addEventListener("message", (event) => {
  event.waitUntil(keepPage(event.data).then(() => event.source.postMessage("kept"), () => {}));
});

addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const isPage = event.request.mode === "navigate" && pathname.endsWith("/");
  if (event.request.method === "GET" && (isPage || FILES.includes(pathname))) {
    event.respondWith(answer(origin + pathname, isPage));
  }
});
