// The gateway's routes, and the choices that this browser remembers.

// Not the page's own address, which may hold a password: fetch refuses those.
export const address = (path) => new URL(`api/${path}`, location.origin + location.pathname).href;

export const unitPath = (id, rest) => `units/${encodeURIComponent(id)}/${rest}`;

export class Refusal extends Error {}

async function call(path, options, seconds) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), seconds * 1000);
  try {
    const response = await fetch(address(path), { ...options, signal: abort.signal });
    const body = await response.json();
    if (!response.ok) throw new Refusal(body.error.message);
    return body;
  } finally {
    clearTimeout(timer);
  }
}

export const get = (path, seconds = 25) => call(path, {}, seconds);

// A command behind a modem or a slow unit may take minutes.
export const command = (id, values) =>
  call(unitPath(id, "set"), { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(values) }, 600);

export function remembered(key, value) {
  try {
    return value ? localStorage.setItem(key, value) : localStorage.getItem(key);
  } catch {
    return null; // storage is switched off
  }
}
