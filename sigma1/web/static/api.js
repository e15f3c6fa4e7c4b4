// Asking the emulator.

/** The server's own message for a request that it refused; none if it could not be reached. */
export class Refusal extends Error {}

// A class's link has the key in its query, where moving between views leaves it alone.
const KEY = new URLSearchParams(location.search).get("key");

async function answer(url, options) {
  const authorization = KEY && { Authorization: `Bearer ${encodeURIComponent(KEY)}` };
  let response, body;
  try {
    response = await fetch(url, { ...options, headers: { ...options.headers, ...authorization } });
    body = await response.json();
  } catch (error) {
    throw error.name === "AbortError" ? error : new Refusal(response?.statusText);
  }
  options.signal?.throwIfAborted();
  if (!response.ok) throw new Refusal(body.error);
  return body;
}

export function get(route, params = {}, signal) {
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value != null));
  return answer(`api/${route}?${query}`, { signal });
}

export function post(route, body, signal) {
  const headers = { "Content-Type": "application/json" };
  return answer(`api/${route}`, { method: "POST", headers, body: JSON.stringify(body), signal });
}

/** `[answer, null]`, or `[null, refusal]`. */
export async function settled(request) {
  try {
    return [await request, null];
  } catch (error) {
    if (error instanceof Refusal) return [null, error];
    throw error;
  }
}
