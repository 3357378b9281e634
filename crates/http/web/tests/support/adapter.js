/** An SHDR adapter that sends what a test tells it to. */

import { once } from "node:events";
import { createServer } from "node:net";

export class Adapter {
  /** What each new connection gets first. */
  greeting = [];
  #agents = new Set();
  #isPlugged = true;
  #server = createServer((socket) => this.#accept(socket));

  static async start(t) {
    const adapter = new Adapter();
    await once(adapter.#server.listen(0, "127.0.0.1"), "listening");
    adapter.port = adapter.#server.address().port;
    t.after(() => adapter.unplug());
    return adapter;
  }

  /** Sends lines, once an agent is there to get them. */
  async send(...lines) {
    while (this.#agents.size === 0) await once(this.#server, "connection");
    for (const socket of this.#agents) socket.write(text(lines));
  }

  /** Drops the agent and refuses it from now on. */
  unplug() {
    if (this.#isPlugged) this.#server.close();
    this.#isPlugged = false;
    for (const socket of this.#agents) socket.destroy();
    this.#agents.clear();
  }

  async plug() {
    this.#isPlugged = true;
    await once(this.#server.listen(this.port, "127.0.0.1"), "listening");
  }

  #accept(socket) {
    this.#agents.add(socket);
    socket.on("close", () => this.#agents.delete(socket));
    // A killed agent resets the connection.
    socket.on("error", () => socket.destroy());
    socket.resume().write(text(this.greeting));
  }
}

/** An SHDR timestamp, this many seconds before `now`. */
export function ago(seconds, now = Date.now()) {
  return new Date(now - 1000 * seconds).toISOString();
}

function text(lines) {
  return lines.map((line) => `${line}\n`).join("");
}
