// The protocol's page, against the real server and the .proto files.
import { execFile } from "node:child_process";
import { on, once } from "node:events";
import { existsSync } from "node:fs";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { Error_CodeSchema, RequestSchema } from "../../../clients/library/src/gen/colla/v1/api_pb.ts";
import { TopicSchema } from "../../../clients/library/src/gen/colla/v1/state_pb.ts";
import { exampleOf, pageOf } from "../support/manual.js";
import { inRepository, RealServer } from "../support/real-server.js";

const page = pageOf("programming/protocol.md");
const requests = [...page.matchAll(/^\| `(\{.*?\})` \| (\w+) \|/gm)].map(([, json, role]) => ({
  json,
  role,
}));
// Debian's packages are for its own interpreter, which need not be the first on PATH.
const python = existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3";

test.each([
  ["js", process.execPath, (code) => ["-e", `const WebSocket = require("ws");\n${code}`]],
  ["python", python, (code) => ["-c", code]],
])("the example in %s plays a score", async (language, program, argumentsFor) => {
  const server = await RealServer.start();
  const { stdout } = await promisify(execFile)(program, argumentsFor(exampleOf(page, language, server)), {
    cwd: inRepository("clients"),
    env: { PATH: process.env.PATH },
    timeout: 60_000,
  });
  expect(stdout).toBe("lamp 1 red\nlamp 0\n");
});

test("every request, topic and error code is on the page", () => {
  const named = new Set(requests.flatMap(({ json }) => Object.keys(JSON.parse(json))));
  expect([...named].sort()).toEqual(RequestSchema.oneofs[0].fields.map(({ jsonName }) => jsonName).sort());

  const words = [TopicSchema, Error_CodeSchema]
    .flatMap(({ values }) => values.slice(1))
    .map(({ localName }) => localName.toLowerCase().replace(/_(.)/g, (_, first) => first.toUpperCase()));
  expect(words.filter((word) => !page.includes(`\`${word}\``))).toEqual([]);
});

test("the server reads each request as printed, from the role that is printed and no lower one", async () => {
  const server = await RealServer.start("--require-tokens");
  const roles = ["viewer", "operator", "author"];
  const ask = [];
  for (const role of roles) {
    const socket = new WebSocket(`${server.url.replace("http", "ws")}/ws`, [
      "colla.v1.json",
      `colla.token.${server.token(role)}`,
    ]);
    const frames = on(socket, "message");
    onTestFinished(() => socket.terminate());
    await once(socket, "open");
    ask.push(async (json) => {
      socket.send(JSON.stringify({ id: 1, ...JSON.parse(json) }));
      for (;;) {
        const { response } = JSON.parse((await frames.next()).value[0]);
        if (response) return response.error?.code ?? "done";
      }
    });
  }

  for (const { json, role } of requests) {
    const rank = roles.indexOf(role);
    if (rank > 0) expect(await ask[rank - 1](json), json).toBe("forbidden");
    // Some name a scenario, a variable or a take that this server lacks.
    expect(["done", "notFound", "wrongState"], json).toContain(await ask[rank](json));
  }
});
