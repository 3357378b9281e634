/** Where the user is. All of it stands in the URL's fragment, so links and the back button work under any prefix. */

/**
 * @typedef {object} Route
 * @property {"plant" | "machine" | "tools" | "interfaces"} view
 * @property {string} machine A uuid or a name, or nothing for all machines.
 * @property {URLSearchParams} options
 */

/** @returns {Route} */
export function currentRoute() {
  const [, path = "", query = ""] = /^#?\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  const options = new URLSearchParams(query);
  const machine = options.get("machine") ?? "";
  if (path === "tools" || path === "interfaces") return { view: path, machine, options };
  return { view: machine ? "machine" : "plant", machine, options };
}

/**
 * @param {Route["view"]} view
 * @param {Record<string, string> | URLSearchParams} [options]
 */
export function href(view, options = {}) {
  const query = new URLSearchParams(options).toString();
  return `#/${view === "tools" || view === "interfaces" ? view : ""}${query && `?${query}`}`;
}

/**
 * Changes one option of the view. The back button undoes a "push", and skips a "replace".
 * @param {string} name
 * @param {string} value
 * @param {"push" | "replace"} [entry]
 */
export function setOption(name, value, entry = "push") {
  const { view, options } = currentRoute();
  if (value) options.set(name, value);
  else options.delete(name);
  if (entry === "push") location.hash = href(view, options);
  else location.replace(href(view, options));
}
