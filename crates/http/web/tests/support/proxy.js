import { once } from "node:events";
import { createServer, request } from "node:http";

/** Serves an agent under a prefix and nowhere else, as a reverse proxy does. Gives its URL. */
export async function proxy(t, agent, prefix) {
  const server = createServer(({ url, headers }, response) => {
    if (!url.startsWith(prefix)) return void response.writeHead(404).end();
    const onward = request(agent.url + url.slice(prefix.length), { headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    onward.on("error", () => response.destroy()).end();
    response.on("close", () => onward.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}${prefix}`;
}
