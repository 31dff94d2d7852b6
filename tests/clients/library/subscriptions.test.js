import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Error_Code } from "../../../clients/library/src/gen/colla/v1/api_pb.ts";
import { Topic } from "../../../clients/library/src/gen/colla/v1/state_pb.ts";
import { connected, pass } from "../support/fake-server.js";

const record = (t) => ({ t, body: { case: "info", value: {} } });
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const cursor = (topic, number, variable) => ({ topic, number: BigInt(number), variable });
const integer = (value) => ({ kind: { case: "integer", value: BigInt(value) } });

function update(server, topic, number, type, value) {
  server.send("update", { topic, number: BigInt(number), body: { case: type, value } });
}

/** A client that watches the trace. Each record's time is its number. */
async function tracing() {
  const { server, client } = await connected();
  const seen = [];
  client.watch("trace", ({ t }) => seen.push(t));
  client.onGap(({ lost }) => seen.push(`lost ${lost}`));
  const snapshot = (first, last, resync) =>
    server.send("snapshot", {
      resync,
      cursors: [cursor(Topic.TRACE, last)],
      trace: range(first, last).map(record),
    });
  const live = (number) => update(server, Topic.TRACE, number, "record", record(number));
  await pass();
  snapshot(1, 2);
  return { server, client, seen, snapshot, live };
}

describe("watchers", () => {
  test("share one subscription, which goes out before the next command", async () => {
    const { server, client } = await connected();
    client.watch("status", () => {});
    client.watch("messages", () => {});
    client.watchVariable("x", () => {});
    client.watchVariable("$x", () => {});
    client.transport("play").catch(() => {});
    await pass();
    expect(server.requests.map(({ body }) => body)).toMatchObject([
      { case: "subscribe", value: { topics: [Topic.STATUS, Topic.MESSAGES], variables: ["$x"] } },
      { case: "transport" },
    ]);
  });

  test("get the present value when they come late, and unsubscribe when the last one leaves", async () => {
    const { server, client } = await connected();
    const [early, late] = [[], []];
    const leaveEarly = client.watchVariable("$x", (value) => early.push(value));
    await pass();
    server.send("snapshot", { cursors: [cursor(Topic.VARIABLES, 4, "$x")], variables: [{ name: "$x" }] });
    update(server, Topic.VARIABLES, 5, "variable", { name: "$x", value: integer(1) });
    const leaveLate = client.watchVariable("$x", (value) => late.push(value));
    leaveEarly();
    update(server, Topic.VARIABLES, 6, "variable", { name: "$x", value: integer(2) });
    await pass();
    expect([early, late]).toEqual([
      [null, 1],
      [1, 2],
    ]);
    expect(server.requests).toHaveLength(1);

    leaveLate();
    await pass();
    expect(server.requests[1].body.value).toMatchObject({ topics: [], variables: [] });
  });

  test("are not harmed by one that throws", async () => {
    const { server, client, seen, live } = await tracing();
    const reports = vi.spyOn(globalThis, "queueMicrotask").mockImplementation(() => {});
    onTestFinished(() => reports.mockRestore());
    const after = [];
    client.watch("trace", () => JSON.parse("{"));
    client.watch("trace", ({ t }) => after.push(t));
    live(3);
    live(4);
    expect([seen, after]).toEqual([
      [1, 2, 3, 4],
      [3, 4],
    ]);
    expect(reports.mock.calls[0][0]).toThrow(SyntaxError);
    expect(server.sockets).toHaveLength(1);
  });

  test("are told when the server refuses them, or the topic does not exist", async () => {
    const { server, client } = await connected();
    const errors = [];
    client.onError(({ code }) => errors.push(code));
    client.watchVariable("$x", () => {});
    await pass();
    server.answer(server.requests[0], { error: { code: Error_Code.LIMIT } });
    await pass();
    expect(errors).toEqual(["limit"]);
    expect(() => client.watch("cues", () => {})).toThrow("no topic is named cues");
  });

  test("get a score once for each revision, and again from a new server", async () => {
    const { server, client } = await connected();
    const names = [];
    client.watch("score", ({ name }) => names.push(name));
    const snapshot = (name) =>
      server.send("snapshot", { cursors: [cursor(Topic.SCORE, 1)], score: { name, revision: 1 } });
    await pass();
    snapshot("a");
    snapshot("a");
    server.instance = "second";
    server.cut();
    await pass(1000);
    snapshot("b");
    expect(names).toEqual(["a", "b"]);
  });
});

describe("the trace has no hole and no repeat", () => {
  test("when another watcher brings a new snapshot", async () => {
    const { client, seen, snapshot, live } = await tracing();
    client.watch("status", () => {});
    await pass();
    live(3);
    snapshot(1, 3);
    live(4);
    expect(seen).toEqual([1, 2, 3, 4]);
  });

  test("when a number is skipped", async () => {
    const { server, seen, snapshot, live } = await tracing();
    live(4);
    live(5);
    expect(seen).toEqual([1, 2]);
    expect(server.requests).toHaveLength(2);
    snapshot(1, 5);
    live(6);
    expect(seen).toEqual(range(1, 6));
  });

  test("across a reconnection", async () => {
    const { server, seen, snapshot, live } = await tracing();
    server.cut();
    await pass(1000);
    expect(server.requests[1].body.value.topics).toEqual([Topic.TRACE]);
    snapshot(1, 4);
    live(5);
    expect(seen).toEqual(range(1, 5));
  });
});

describe("what is lost for good", () => {
  test("is counted when the client was too slow", async () => {
    const { seen, snapshot, live } = await tracing();
    snapshot(10, 11, true);
    live(12);
    expect(seen).toEqual([1, 2, "lost 7", 10, 11, 12]);
  });

  test("is unknown after a restart, however the numbers fall", async () => {
    const { server, seen, snapshot } = await tracing();
    server.instance = "second";
    server.cut();
    await pass(1000);
    snapshot(1, 3);
    expect(seen).toEqual([1, 2, "lost undefined", 1, 2, 3]);
  });

  test("is counted for messages, which are never delivered late", async () => {
    const { server, client } = await connected();
    const seen = [];
    client.watch("messages", (message) => seen.push(message));
    client.onGap((gap) => seen.push(gap));
    await pass();
    server.send("snapshot", { cursors: [cursor(Topic.MESSAGES, 7)] });
    server.send("snapshot", { cursors: [cursor(Topic.MESSAGES, 10)], resync: true });
    update(server, Topic.MESSAGES, 11, "message", { to: "lamp", args: [integer(1)] });
    expect(seen).toEqual([
      { topic: "messages", lost: 3 },
      { to: "lamp", args: [1] },
    ]);
  });
});

describe("the position", () => {
  async function moving(fields) {
    const { server, client } = await connected();
    expect(client.position()).toBeUndefined();
    client.watch("position", () => {});
    await pass();
    const position = { beat: 4, time: server.now, tempo: 120, moving: true, event: 3, ...fields };
    server.send("snapshot", { cursors: [cursor(Topic.POSITION, 1)], position });
    return { server, client };
  }

  test("moves on the server's clock, and waits at the limit", async () => {
    const { client } = await moving({ limit: 6 });
    await pass(500);
    expect(client.position()).toEqual({ beat: expect.closeTo(5), tempo: 120, event: 3 });
    expect(client.position(performance.now() + 250).beat).toBeCloseTo(5.5);
    await pass(5000);
    expect(client.position().beat).toBe(6);
  });

  test("may skip numbers, and stands when it is not moving", async () => {
    const { server, client } = await moving();
    update(server, Topic.POSITION, 9, "position", { beat: 8, time: server.now, tempo: 120 });
    await pass(1000);
    expect(client.position().beat).toBe(8);
    expect(server.requests).toHaveLength(1);
  });

  test("stands still from the loss of the link until a fresh one arrives", async () => {
    const { server, client } = await moving();
    await pass(1000);
    server.ahead = 0;
    server.cut();
    await pass(3000);
    expect(client.position().beat).toBeCloseTo(6);
    const position = { beat: 0, time: server.now, tempo: 60, moving: true };
    server.send("snapshot", { cursors: [cursor(Topic.POSITION, 1)], position });
    await pass(1000);
    expect(client.position().beat).toBeCloseTo(1);
  });
});
