import { readFileSync } from "node:fs";
import { inRepository } from "./real-server.js";

export const pageOf = (name) => readFileSync(inRepository(`docs/${name}`), "utf8");

/** A page's first example in a language, aimed at a test's server. */
export function exampleOf(page, language, server) {
  const [, code] = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "ms").exec(page);
  return code.replaceAll("127.0.0.1:7400", new URL(server.url).host);
}
