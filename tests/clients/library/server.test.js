// The library against build/colla.
import { Float, Severity, TransportState } from "@colla/client";
import { expect, test } from "vitest";
import { RealServer } from "../support/real-server.js";
import { Wifi } from "../support/wifi.js";

const SCORE = `BPM 240
$x := 0
NOTE C4 1 A
  lamp 1 red
NOTE D4 1 B
  $x := 2.5
  lamp 2 [0.5, 1]
NOTE E4 100000 C
`;

test("two clients that watch a run see the same messages, variables and place", async () => {
  const server = await RealServer.start();
  const clients = [await server.client(), await server.client()];
  const views = clients.map((client) => {
    const view = { messages: [], events: [] };
    client.watch("messages", (message) => view.messages.push(message));
    client.watch("trace", ({ body }) => body.case === "event" && view.events.push(body.value.index));
    client.watch("position", ({ event }) => (view.event = event));
    client.watchVariable("x", (value) => (view.x = value));
    return view;
  });
  await clients[1].getStatus();
  expect(await clients[0].loadScore(SCORE)).toEqual([]);
  await clients[0].transport("play");

  const messages = [
    { to: "lamp", args: [1, "red"] },
    { to: "lamp", args: [2, [0.5, 1]] },
  ];
  await expect.poll(() => views).toEqual(Array(2).fill({ messages, events: [0, 1, 2], event: 2, x: 2.5 }));

  // A quarter of a second is one beat, with no further update.
  const now = performance.now() + 1000;
  expect(clients[1].position(now + 250).beat - clients[1].position(now).beat).toBeCloseTo(1);
});

test("values keep their types on the way there and back", async () => {
  const client = await (await RealServer.start()).client();
  await client.loadScore(SCORE);
  const value = [null, true, -7, 2n ** 60n, 0.25, 'é "\n', new Map([[1, ["a"]]])];
  await client.setVariable("$x", value);
  expect(await client.getVariable("$x")).toEqual(value);

  for (const [seven, half] of [
    [7, 3],
    [new Float(7), 3.5],
  ]) {
    await client.setVariable("$x", seven);
    await client.evaluate("$x := $x / 2");
    expect(await client.getVariable("x")).toBe(half);
  }
});

test("a scenario is shown and driven", async () => {
  const client = await (await RealServer.start()).client();
  await client.loadScore(
    "@scenario_def ::show() @speed := 0 {\nbox a [900s] { }\ntrigger a.start\n}\n::show()",
  );
  await client.transport("start");
  await client.fireTrigger("show", "a.start");
  await client.scenarioGoTo("show", 30);
  expect(await client.getScenarios()).toMatchObject([
    { name: "::show", boxes: [{ name: "a" }], instances: [{ time: 30, runningBoxes: ["a"] }] },
  ]);
  await client.setScenarioSpeed("show", 0.5);
  expect(await client.getScenarios(true)).toMatchObject([{ boxes: [], instances: [{ speed: 0.5 }] }]);
});

test("a score goes with its inserts, and a fault is located in its own file", async () => {
  const client = await (await RealServer.start()).client();
  const main = { name: "piece/main.asco", content: '@insert "lib/notes.asco"\n' };
  const notes = (content) => [{ name: "piece/lib/notes.asco", content }];
  await client.loadScore(main, notes(Buffer.from('NOTE C4 1 "thème"\n', "latin1")));
  expect((await client.getScore()).events).toMatchObject([{ labels: ["thème"] }]);

  const diagnostics = [
    {
      severity: Severity.ERROR,
      place: { file: "piece/lib/notes.asco", line: 2, column: 6 },
      sourceLine: "NOTE H4 1",
    },
  ];
  const broken = notes("NOTE C4 1\nNOTE H4 1\n");
  expect(await client.checkScore(main, broken)).toMatchObject(diagnostics);
  await expect(client.loadScore(main, broken)).rejects.toMatchObject({ code: "invalidScore", diagnostics });
  expect(await client.getStatus()).toMatchObject({ scoreRevision: 1, transport: TransportState.STOPPED });
});

test("refusals are typed", async () => {
  const client = await (await RealServer.start()).client();
  await client.loadScore(SCORE);
  await expect(client.getVariable("$nothing")).rejects.toMatchObject({ code: "notFound" });
  await expect(client.transport("resume")).rejects.toMatchObject({ code: "wrongState" });
  await expect(client.transport("startFrom")).rejects.toMatchObject({ code: "badArgument" });
  await expect(client.command("nonsense", 1)).rejects.toMatchObject({ code: "notFound" });
});

test("a watcher outlives the server, and is told of the gap", async () => {
  const server = await RealServer.start();
  const client = await server.client();
  const [seen, gaps] = [[], []];
  client.watch("messages", ({ to }) => seen.push(to));
  client.onGap((gap) => gaps.push(gap));
  await client.evaluate("before 1");
  await expect.poll(() => seen).toEqual(["before"]);

  await server.kill();
  await expect.poll(() => client.connection.state).toBe("offline");
  await expect(client.evaluate("late 1")).rejects.toMatchObject({ code: "offline" });
  await server.run();
  await client.ready();
  await client.evaluate("afterwards 1");
  await expect.poll(() => seen).toEqual(["before", "afterwards"]);
  expect(gaps).toEqual([{ topic: "messages", lost: undefined }]);
});

test("a score is analysed, whether it is sent along or loaded", async () => {
  const client = await (await RealServer.start()).client();
  const score = "NOTE C4 1\n  0.75 lamp 1\nNOTE D4 1\n  horn 1\n";
  await expect(client.analyzeScore()).rejects.toMatchObject({ code: "wrongState" });
  const analysis = await client.analyzeScore(score);
  expect(analysis.events[1].earlier).toMatchObject({
    beats: 0.25,
    first: { text: "lamp 1" },
    second: { text: "horn 1" },
  });
  await client.loadScore(score);
  expect(await client.analyzeScore()).toEqual(analysis);
});

test("the predefined functions are listed for completion", async () => {
  const client = await (await RealServer.start()).client();
  const functions = await client.listFunctions();
  expect(functions.find(({ name }) => name === "@sin")).toMatchObject({ category: "Mathematics" });
  expect(functions.filter(({ name, signature }) => !signature.includes(name))).toEqual([]);
  expect(functions.filter(({ summary }) => !summary)).toEqual([]);
});

test("a command that the network holds back is refused as late", async () => {
  const server = await RealServer.start();
  const direct = await server.client();
  await direct.loadScore("NOTE C4 1");
  const wifi = await Wifi.to(server);
  const client = await server.client({ maxDelay: 0 }, wifi.url);
  wifi.fade();
  const start = client.transport("start");
  await new Promise((resolve) => setTimeout(resolve, 1000));
  wifi.recover();
  await expect(start).rejects.toMatchObject({ code: "late" });
  expect((await direct.getStatus()).transport).toBe(TransportState.STOPPED);
});
