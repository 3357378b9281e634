/** Splits a multipart stream into its documents, by each part's `Content-Length`. */

/** A part's headers end well within this many bytes. */
const LONGEST_HEAD = 1024;

/**
 * @param {ReadableStream<Uint8Array>} body
 * @param {() => void} alive Called whenever bytes arrive.
 * @returns {AsyncGenerator<string>}
 */
export async function* parts(body, alive) {
  const [reader, decoder, bytewise] = [body.getReader(), new TextDecoder(), new TextDecoder("latin1")];
  let [head, text, missing] = ["", "", 0];
  for (;;) {
    let { value: bytes } = await reader.read();
    if (!bytes) return;
    alive();
    while (bytes.length > 0) {
      if (missing > 0) {
        const piece = bytes.subarray(0, missing);
        missing -= piece.length;
        text += decoder.decode(piece, { stream: missing > 0 });
        bytes = bytes.subarray(piece.length);
        if (missing === 0) yield text;
        continue;
      }
      const before = head.length;
      head += bytewise.decode(bytes.subarray(0, LONGEST_HEAD));
      const found = /content-length: *(\d+)\r\n(?:.+\r\n)*\r\n/i.exec(head);
      if (!found && head.length >= LONGEST_HEAD) throw new Error("a part of the stream has no length");
      bytes = bytes.subarray(found ? found.index + found[0].length - before : bytes.length);
      if (found) [head, text, missing] = ["", "", Number(found[1])];
    }
  }
}
