/**
 * Requests to the agent. Each asks for XML of one version, so the agent's `SchemaVersion` and `JsonVersion` don't
 * matter, and 64-bit numbers stay text until they become BigInts.
 */

import { parts } from "./multipart.js";

/** @typedef {Record<string, string | number | bigint | undefined>} Query */

/**
 * @typedef {object} Header
 * @property {string} instanceId
 * @property {string} modelTime
 * @property {string} sender
 * @property {number} time
 * @property {number} bufferSize
 * @property {bigint} first
 * @property {bigint} next
 */

/** @typedef {{ header: Header, root: Element, size: number }} Reply */

const VERSION = "2.7";
/** The milliseconds that an answer may take to begin, and then to arrive whole. */
const [ANSWER_TIME, TRANSFER_TIME] = [8000, 60_000];

const ROOT = new URL("../../../", import.meta.url);
// `fetch` refuses a URL with a login in it. The browser sends the login by itself.
ROOT.username = ROOT.password = "";

/** What `DOMParser` makes is only read, and never becomes part of the page. */
const policy = Reflect.get(window, "trustedTypes")?.createPolicy("xml", { createHTML: String });

/** The agent answered, and said no. */
export class Refusal extends Error {
  /**
   * @param {string} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/**
 * @param {string} route
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
export function ask(route, query, signal) {
  return watched(signal, async (watch) => {
    const response = await request(route, query, watch);
    watch.allow(TRANSFER_TIME);
    return read(await response.text());
  });
}

/**
 * @param {string} route
 * @param {AbortSignal} signal
 * @returns {Promise<unknown>}
 */
export function askJson(route, signal) {
  return watched(signal, async (watch) => (await request(route, {}, watch)).json());
}

/**
 * Gives each part of a `sample` stream to `take`, until that says to stop. Silence past two heartbeats is an error.
 * @param {Query & { heartbeat: number }} query
 * @param {AbortSignal} signal
 * @param {(reply: Reply) => boolean} take
 */
export function stream(query, signal, take) {
  return watched(signal, async (watch) => {
    const { body } = await request("sample", query, watch);
    const alive = () => watch.allow(2.5 * query.heartbeat);
    alive();
    for await (const part of body ? parts(body, alive) : []) if (!take(read(part))) return;
    throw new Refusal("ENDED", "It closed the connection.");
  });
}

/**
 * Text as an XPath expression, whatever quotes it has.
 * @param {string} text
 */
export function literal(text) {
  return text.includes('"') ? `concat("${text.replaceAll('"', `",'"',"`)}")` : `"${text}"`;
}

/**
 * Waits, or fails as soon as the signal says so.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
export function sleep(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const end = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      if (signal.aborted) reject(signal.reason);
      else resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal.addEventListener("abort", end);
  });
}

/**
 * Why a request failed, as a sentence.
 * @param {unknown} error
 */
export function reason(error) {
  return error instanceof Refusal ? error.message : "It can’t be reached.";
}

/** @typedef {{ signal: AbortSignal, allow: (milliseconds: number) => void }} Watch */

/**
 * Runs a request under a deadline that it may move, and frees its connection however it ends.
 * @template T
 * @param {AbortSignal} outer
 * @param {(watch: Watch) => Promise<T>} run
 */
async function watched(outer, run) {
  outer.throwIfAborted();
  const inner = new AbortController();
  const stop = () => inner.abort();
  let timer = 0;
  /** @param {number} milliseconds */
  const allow = (milliseconds) => {
    clearTimeout(timer);
    timer = setTimeout(() => inner.abort(new Refusal("SILENT", "It has stopped answering.")), milliseconds);
  };
  outer.addEventListener("abort", stop);
  allow(ANSWER_TIME);
  try {
    const result = await run({ signal: inner.signal, allow });
    outer.throwIfAborted();
    return result;
  } catch (error) {
    throw inner.signal.aborted ? inner.signal.reason : error;
  } finally {
    clearTimeout(timer);
    outer.removeEventListener("abort", stop);
    stop();
  }
}

/**
 * @param {string} route
 * @param {Query} query
 * @param {Watch} watch
 */
async function request(route, query, { signal }) {
  const pairs = Object.entries({ ...query, version: VERSION, format: "xml", pretty: "false" });
  const text = pairs.flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encodeURIComponent(`${value}`)}`,
  );
  const response = await fetch(new URL(`${route}?${text.join("&")}`, ROOT), { signal, cache: "no-store" });
  if (response.ok) return response;
  if (response.status === 401) throw new Refusal("UNAUTHORIZED", "It asks for a login: reload the page to give one.");
  if (response.headers.get("Content-Type")?.includes("xml")) read(await response.text());
  throw new Refusal("HTTP", `The answer was HTTP ${response.status}.`);
}

/**
 * @param {string} text
 * @returns {Reply}
 */
function read(text) {
  // A browser stops reading at a stylesheet's instruction, so the prolog is left out.
  const xml = text.replace(/^(\s*<\?.*?\?>)+/, "");
  const root = new DOMParser().parseFromString(policy?.createHTML(xml) ?? xml, "application/xml").documentElement;
  const header = root.firstElementChild;
  if (header?.localName !== "Header") throw new Refusal("UNREADABLE", "Its answer is not an MTConnect document.");
  if (root.localName === "MTConnectError") {
    const error = root.querySelector("[errorCode]");
    const message = (error?.querySelector("ErrorMessage") ?? error)?.textContent;
    throw new Refusal(error?.getAttribute("errorCode") ?? "", `It says: ${message}.`);
  }
  /** @param {string} name */
  const field = (name) => header.getAttribute(name) ?? "";
  return {
    root,
    size: text.length,
    header: {
      instanceId: field("instanceId"),
      modelTime: field("deviceModelChangeTime"),
      sender: field("sender"),
      time: Date.parse(field("creationTime")),
      bufferSize: Number(field("bufferSize")),
      first: BigInt(field("firstSequence")),
      next: BigInt(field("nextSequence")),
    },
  };
}
