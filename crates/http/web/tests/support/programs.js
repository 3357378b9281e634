/** Runs the project's commands for the length of a test. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

import { Adapter } from "./adapter.js";

const BINARIES = process.env.MTC_BIN ?? fileURLToPath(new URL("../../../../../target/debug", import.meta.url));
export const DEVICES = await readFile(new URL("../fixtures/devices.xml", import.meta.url), "utf8");
/** The milliseconds after which a wait fails. No test that passes depends on it. */
export const PATIENCE = 30_000;

export class Program {
  #child;
  #ended;
  #output = "";

  constructor(t, name, args, cwd) {
    this.#child = spawn(resolve(BINARIES, name), args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
    this.#ended = once(this.#child, "close");
    for (const pipe of [this.#child.stdout, this.#child.stderr]) pipe.on("data", (text) => (this.#output += text));
    t.after(() => this.stop("SIGKILL"));
  }

  /** Gives the pattern's first group, once the program has printed it. */
  printed(pattern) {
    return until(
      () => pattern.exec(this.#output)?.[1],
      () => `${pattern} in:\n${this.#output}`,
    );
  }

  signal(name) {
    this.#child.kill(name);
  }

  async stop(signal = "SIGTERM") {
    this.signal(signal);
    await this.#ended;
  }
}

export class Agent {
  #t;
  #settings;
  #port = 0;

  /** `adapters` has each device's name and its adapter. `settings` are more lines of `agent.cfg`. */
  static async start(t, { devices = DEVICES, adapters = {}, settings = "" } = {}) {
    const agent = new Agent();
    const blocks = Object.entries(adapters).map(([name, { port }]) => `${name} {\nHost = 127.0.0.1\nPort = ${port}\n}`);
    agent.#t = t;
    agent.#settings = `${settings}\nAdapters {\n${blocks.join("\n")}\n}`;
    agent.folder = await mkdtemp(join(tmpdir(), "mtc-web-"));
    t.after(() => rm(agent.folder, { recursive: true }));
    await agent.describe(devices);
    await agent.run();
    return agent;
  }

  describe(devices) {
    return writeFile(join(this.folder, "Devices.xml"), devices);
  }

  /** Starts it, on the same port as before. */
  async run() {
    const common = `ServerIp = 127.0.0.1\nPort = ${this.#port}\nReconnectInterval = 100\nUpcaseDataItemValue = no`;
    await writeFile(join(this.folder, "agent.cfg"), `${this.#settings}\n${common}\nlogger_config { output = cout }\n`);
    this.program = new Program(this.#t, "mtc-agent", ["run"], this.folder);
    this.#port = await this.program.printed(/serving .* on 127\.0\.0\.1:(\d+)\s/);
    this.url = `http://127.0.0.1:${this.#port}/`;
  }

  /** Waits until a document has this text, so that a page opened afterwards can only have it from the buffer. */
  holds(text, route = "current") {
    return until(
      async () => (await (await fetch(this.url + route)).text()).includes(text),
      () => `${text} in ${route}`,
    );
  }
}

/** An agent whose mill has an adapter that greets with these lines. Its saw has none. */
export async function shop(t, greeting = [], options = {}) {
  const mill = await Adapter.start(t);
  mill.greeting = ["|avail|AVAILABLE", ...greeting];
  return { mill, agent: await Agent.start(t, { ...options, adapters: { Mill: mill } }) };
}

/** Gives the first truthy result of `check`. */
export async function until(check, describe) {
  for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await setTimeout(25)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`waited in vain for ${describe()}`);
}
