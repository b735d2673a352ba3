// Work as the fragment of a link, which a browser never sends to a server.

import { asWork } from "./work.js";

const PREFIX = "#v1.";
/** A short link can unpack to any size. This is well above what the checker reads. */
const MAX_BYTES = 4 << 20;

/** @param {Work} work */
export async function toFragment(work) {
  // This format ends in a checksum, so a link that was cut or changed is noticed.
  const packed = new Blob([JSON.stringify(work)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Nothing if the link is damaged. @param {string} fragment */
export async function fromFragment(fragment) {
  if (!fragment.startsWith(PREFIX)) return undefined;
  try {
    const base64 = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
    const chunks = [];
    for (let size = 0; size <= MAX_BYTES; ) {
      const { value } = await reader.read();
      if (!value) return asWork(JSON.parse(await new Blob(chunks).text()));
      chunks.push(value);
      size += value.length;
    }
    return undefined;
  } catch {
    return undefined;
  }
}
