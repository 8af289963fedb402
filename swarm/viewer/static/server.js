// Talking to the server that has sent this page. Every request carries the token of the page's own address.

const address = new URLSearchParams(location.search);
const withToken = (path, values = {}) => `${path}?${new URLSearchParams({ token: address.get("token"), ...values })}`;

function say(text, isError = false) {
  byId("status").textContent = text;
  byId("status").className = isError ? "error" : "";
}

/** The server's answer; or an object with `error`, and with `gone` if nothing answered. */
async function request(url, body) {
  try {
    const response = await fetch(url, body ? { method: "POST", body: JSON.stringify(body) } : {});
    return response.ok ? await response.json() : { error: await response.text() };
  } catch {
    return { error: "swarm has stopped, or cannot be reached. The page shows what it last heard.", gone: true };
  }
}
