// `buf breaking` against the released protocol, which is kept as an image so that no history is needed.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

const root = fileURLToPath(new URL("../../..", import.meta.url));

function breaking(protocol) {
  const released = join(root, "tests/released/0.1.0/protocol.binpb");
  const buf = join(root, "clients/node_modules/.bin/buf");
  const { status, stdout, stderr } = spawnSync(buf, ["breaking", protocol, "--against", released], {
    encoding: "utf8",
  });
  return { status, said: stdout + stderr };
}

test("the protocol breaks nothing that was released", () => {
  expect(breaking(join(root, "protocol"))).toEqual({ status: 0, said: "" });
});

test.each([
  ["removed", ""],
  ["renamed", "string own_name = 2;"],
  ["renumbered", "string name = 999;"],
  ["retyped", "bytes name = 2;"],
])("a field that is %s counts as a break", (_, field) => {
  const copy = mkdtempSync(join(tmpdir(), "colla-protocol-"));
  onTestFinished(() => rmSync(copy, { recursive: true }));
  cpSync(join(root, "protocol"), copy, { recursive: true });
  const file = join(copy, "colla/v1/api.proto");
  writeFileSync(
    file,
    readFileSync(file, "utf8").replace(/(message ClientHello [^}]*)string name = 2;/, `$1${field}`),
  );
  const { status, said } = breaking(copy);
  expect(said).toMatch(/field "2" .*on message "ClientHello"/i);
  expect(status).toBe(100);
});
