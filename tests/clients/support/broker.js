import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

/** Starts `nats-server` with JetStream on a free loopback port, until the test ends. Returns its address. */
export function startBroker() {
  const folder = mkdtempSync(join(tmpdir(), "colla-broker-"));
  const broker = spawn("nats-server", ["-a", "127.0.0.1", "-p", "-1", "-js", "-sd", folder], {
    // Debian installs it for root.
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ["ignore", "ignore", "pipe"],
  });
  onTestFinished(async () => {
    if (broker.pid && broker.kill("SIGKILL")) await once(broker, "exit");
    rmSync(folder, { recursive: true });
  });
  return new Promise((resolve, reject) => {
    broker.once("error", (error) => reject(new Error(`install nats-server: ${error.message}`)));
    createInterface(broker.stderr).on("line", (line) => {
      const address = /client connections on (\S+)/.exec(line)?.[1];
      if (address) resolve(`nats://${address}`);
    });
  });
}
