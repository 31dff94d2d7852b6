import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { Client } from "@colla/client";
import { onTestFailed, onTestFinished } from "vitest";
import WebSocket from "ws";

export const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

const program = process.env.COLLA_PROGRAM ?? inRepository("build/colla");
// A program built with COLLA_WEB=OFF has no dashboard of its own.
const webFolder =
  process.env.COLLA_WEB_DIR ?? (process.env.COLLA_WEB === "OFF" && inRepository("clients/web/dist"));
const webFlags = webFolder ? ["--web-dir", resolve(webFolder)] : [];

/** `colla serve` on a free loopback port, with a folder of its own. Both end with the test. */
export class RealServer {
  folder = mkdtempSync(join(tmpdir(), "colla-clients-"));
  url;
  #process;
  #log = "";
  #command = "serve";

  static start(...flags) {
    return RealServer.#start("serve", flags);
  }

  static hub(...flags) {
    return RealServer.#start("hub", flags);
  }

  static async #start(command, flags) {
    const server = new RealServer();
    server.#command = command;
    onTestFailed(() => console.error(server.#log));
    onTestFinished(async () => {
      await server.kill();
      rmSync(server.folder, { recursive: true });
    });
    await server.run(...flags);
    return server;
  }

  /** After `kill`, it takes the same port again. */
  async run(...flags) {
    const port = this.url ? new URL(this.url).port : "0";
    const args = [this.#command, "--port", port, "--data-dir", join(this.folder, "data"), ...flags];
    if (!flags.includes("--web-dir")) args.push(...webFlags);
    const child = (this.#process = spawn(program, args, {
      cwd: this.folder,
      stdio: ["ignore", "pipe", "pipe"],
    }));
    child.stderr.on("data", (text) => (this.#log += text));
    this.url = await new Promise((resolve, reject) => {
      createInterface(child.stdout).once("line", resolve);
      child.once("error", (error) => reject(new Error(`build the program first: ${error.message}`)));
      child.once("close", () => reject(new Error(`the server ended: ${this.#log}`)));
    });
  }

  /** Ends it as a crash would, with no goodbye to its clients. */
  async kill() {
    if (this.#process.pid && this.#process.kill("SIGKILL")) await once(this.#process, "exit");
  }

  /** The secret of one of its tokens. */
  token(label) {
    const args = ["token", "show", label, "--data-dir", join(this.folder, "data")];
    return execFileSync(program, args, { encoding: "utf8" }).trim();
  }

  async client(options = {}, url = this.url) {
    const client = new Client(url, { WebSocket, timeout: 60_000, ...options });
    onTestFinished(() => client.close());
    await client.ready();
    return client;
  }

  write(name, content) {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }
}
