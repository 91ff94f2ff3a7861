// A tab's uploads, kept in its browser so that they outlast a reload and a restart of the server.
// The tab's session storage has the keys, so no other tab finds them.

const [STORE, PREFIX] = ["uploads", "spectrum-market-upload:"];
const MILLISECONDS_KEPT = 7 * 24 * 3600 * 1000;

const settled = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }));

async function store() {
  const opening = indexedDB.open("spectrum-market");
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
  return (await settled(opening)).transaction(STORE, "readwrite").objectStore(STORE);
}

// A browser that refuses storage only loses the file at the next reload.
export async function keep(upload) {
  try {
    const [uploads, key] = [await store(), [Date.now(), Math.random()]];
    uploads.delete(IDBKeyRange.upperBound([Date.now() - MILLISECONDS_KEPT]));
    await settled(uploads.put(upload, key));
    sessionStorage.setItem(PREFIX + upload.name, JSON.stringify(key));
  } catch {}
}

export async function kept(name) {
  try {
    return (await settled((await store()).get(JSON.parse(sessionStorage.getItem(PREFIX + name))))) ?? null;
  } catch {
    return null;
  }
}
