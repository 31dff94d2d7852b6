// The library as a user gets it: packed, and installed in an empty folder.
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { exampleOf, pageOf } from "../support/manual.js";
import { inRepository, RealServer } from "../support/real-server.js";

const open = useBrowser();
const folder = mkdtempSync(join(tmpdir(), "colla-package-"));
const run = (program, args, cwd = folder) => promisify(execFile)(program, args, { cwd, timeout: 200_000 });
const write = (name, text) => writeFileSync(join(folder, name), text);

beforeAll(async () => {
  const clients = inRepository("clients");
  await run("npm", ["pack", "-w", "library", "--pack-destination", folder], clients);
  // The dependencies come from the workspace, so that the test needs no registry.
  const others = ["@bufbuild/protobuf", "ws"].map((name) => join(clients, "node_modules", name));
  await run("npm", ["pack", "--ignore-scripts", ...others]);
  const packages = readdirSync(folder).map((name) => `./${name}`);
  write("package.json", '{ "type": "module" }');
  await run("npm", ["install", "--offline", "--no-audit", "--no-fund", ...packages]);
}, 300_000);
afterAll(() => rmSync(folder, { recursive: true }));

test("the manual's example runs in Node", async () => {
  write("lights.js", exampleOf(pageOf("programming/clients.md"), "js", await RealServer.start()));
  expect((await run(process.execPath, ["lights.js"])).stdout).toBe("lamp 1 red\nlamp 0\n");
});

test("its types accept a right call and refuse a wrong one", async () => {
  write(
    "typed.ts",
    `import { Client, Shows } from "@colla/client";
     const colla = new Client("localhost:7400");
     colla.watch("desk", ({ locked }) => colla.assignDisplay("foyer", locked ? Shows.BAR : Shows.TEXT));
     // @ts-expect-error
     colla.request("repeatPassage", { from: "B" });`,
  );
  const tsc = inRepository("clients/node_modules/typescript/bin/tsc");
  const flags = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext"];
  expect((await run(process.execPath, [tsc, ...flags, "typed.ts"])).stdout).toBe("");
});

test("a page uses it without a bundler", async () => {
  write(
    "index.html",
    '<!doctype html><output aria-label="Cue"></output><script type="module" src="page.js"></script>',
  );
  write(
    "page.js",
    `import { Client } from "./node_modules/@colla/client/dist/browser.js";
     const colla = new Client(location.origin);
     colla.watch("messages", ({ to, args }) => (document.querySelector("output").value = [to, ...args].join(" ")));
     await colla.ready();
     await colla.loadScore("NOTE C4 1\\n lamp 1 red");
     await colla.transport("play");`,
  );
  const page = await open.view(await RealServer.start("--web-dir", folder), "/");
  await page.shows("Cue", "lamp 1 red");
});
