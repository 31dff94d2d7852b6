import { Client, CollaError } from "@colla/client";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Error_Code, Transport_Action } from "../../../clients/library/src/gen/colla/v1/api_pb.ts";
import { connected, FakeServer, pass } from "../support/fake-server.js";

const failure = (promise) =>
  promise.then(
    () => expect.unreachable("it succeeded"),
    (error) => error,
  );

describe("the address", () => {
  test.each([
    ["http://127.0.0.1:7400", "ws://127.0.0.1:7400/ws"],
    ["http://127.0.0.1:7400/#stage", "ws://127.0.0.1:7400/ws"],
    ["http://127.0.0.1:7400/ws", "ws://127.0.0.1:7400/ws"],
    ["https://localhost/colla/", "wss://localhost/colla/ws"],
    ["ws://[::1]:7400", "ws://[::1]:7400/ws"],
    ["ws://localhost/elsewhere", "ws://localhost/elsewhere"],
    ["localhost:7400", "ws://localhost:7400/ws"],
  ])("%s is %s", (given, url) => {
    const server = new FakeServer();
    server.connect({}, given);
    expect(server.socket).toMatchObject({ url, protocol: "colla.v1.proto" });
  });

  test("of another kind is refused", () => {
    expect(() => new FakeServer().connect({}, "ftp://localhost")).toThrow("not an http or ws address");
  });

  test("is of no use without a WebSocket, and the error says where to get one", () => {
    vi.stubGlobal("WebSocket", undefined);
    onTestFinished(() => vi.unstubAllGlobals());
    expect(() => new Client("localhost:7400")).toThrow('"ws" package');
  });
});

describe("a request", () => {
  test("gets the answer with its id", async () => {
    const { server, client } = await connected();
    const answers = Promise.all([client.getVariable("$a"), client.getVariable("$b")]);
    for (const request of [...server.requests].reverse()) {
      const value = { kind: { case: "text", value: request.body.value.name } };
      server.answer(request, { result: { case: "variable", value: { value } } });
    }
    expect(await answers).toEqual(["$a", "$b"]);
  });

  test("fails with the server's code, text and diagnostics", async () => {
    const { server, client } = await connected();
    const load = failure(client.loadScore("NOTE H4 1"));
    server.answer(server.requests[0], {
      error: { code: Error_Code.INVALID_SCORE, text: "1 error" },
      diagnostics: [{ text: "not a pitch", place: { line: 1, column: 6 } }],
    });
    expect(await load).toBeInstanceOf(CollaError);
    expect(await load).toMatchObject({
      code: "invalidScore",
      message: "1 error",
      diagnostics: [{ place: { column: 6 } }],
    });
  });

  test("still fails when the code is from a later server", async () => {
    const { server, client } = await connected();
    const stop = failure(client.transport("stop"));
    server.answer(server.requests[0], { error: { code: 99, text: "locked" } });
    expect(await stop).toMatchObject({ code: "unknown", message: "locked" });
  });

  test("times out alone, and its late answer harms nothing", async () => {
    const { server, client } = await connected({ timeout: 2000 });
    const short = failure(client.getStatus());
    const long = client.request("getStatus", {}, { timeout: Infinity });
    await pass(2000);
    expect(await short).toMatchObject({ code: "timeout" });
    for (const request of server.requests) server.answer(request);
    expect((await long).id).toBe(server.requests[1].id);
  });

  test("tells a label from a beat, beat 0 included", async () => {
    const { server, client } = await connected();
    const sent = [client.transport("startFrom", "8"), client.transport("goTo", 0)];
    for (const request of server.requests) server.answer(request);
    await Promise.all(sent);
    expect(server.requests.map(({ body }) => body.value)).toMatchObject([
      { action: Transport_Action.START_FROM, target: { case: "label", value: "8" } },
      { action: Transport_Action.GO_TO, target: { case: "beat", value: 0 } },
    ]);
  });

  test("that cannot be written is refused before it is sent", async () => {
    const { server, client } = await connected();
    expect(await failure(client.transport("begin"))).toMatchObject({ code: "badArgument" });
    expect(await failure(client.selectInput("microphone"))).toMatchObject({ code: "badArgument" });
    expect(await failure(client.request("reboot", {}))).toMatchObject({ code: "badArgument" });
    expect(await failure(client.selectInput("device", { channel: -1 }))).toMatchObject({
      code: "badArgument",
    });
    expect(server.requests).toEqual([]);
  });
});

describe("offline", () => {
  test("a command is refused, and is not sent when the server is back", async () => {
    const { server, client } = await connected();
    server.cut();
    expect(await failure(client.transport("nextEvent"))).toMatchObject({ code: "offline" });
    await pass(60_000);
    expect(client.connection.state).toBe("online");
    expect(server.requests).toEqual([]);
  });

  test("a command on its way fails, and is not repeated", async () => {
    const { server, client } = await connected();
    const next = failure(client.transport("nextEvent"));
    server.cut();
    expect(await next).toMatchObject({ code: "disconnected" });
    await pass(60_000);
    expect(server.requests).toHaveLength(1);
  });

  test("the client tries again for ever, at least every two seconds and without hammering", async () => {
    const { server, client } = await connected();
    server.up = false;
    server.cut();
    await pass(600_000);
    expect(server.sockets.length).toBeLessThan(310);
    expect(client.connection).toEqual({
      state: "offline",
      reason: "cannot connect to ws://127.0.0.1:7400/ws",
    });
    server.up = true;
    await pass(2000);
    expect(client.connection.state).toBe("online");
  });

  test("ready gives the reason when it times out", async () => {
    const server = new FakeServer();
    server.helloError = { code: Error_Code.UNSUPPORTED_VERSION, text: "this server speaks version 2" };
    const ready = failure(server.connect().ready(500));
    await pass(500);
    expect(await ready).toMatchObject({ code: "timeout", message: "this server speaks version 2" });
  });

  test("a server that falls silent counts as gone within six seconds, and its late frames are ignored", async () => {
    const { server, client } = await connected();
    const first = server.socket;
    await pass(10_000);
    server.silent = true;
    await pass(6001);
    expect(client.connection).toEqual({ state: "offline", reason: "the server does not answer" });
    expect(first.closed).toBe(true);

    server.silent = false;
    await pass(10_000);
    first.emit("close");
    expect(client.connection.state).toBe("online");
  });

  test("a slow upload is not taken for silence", async () => {
    const { server, client } = await connected();
    server.silent = true;
    for (let left = 30; left > 0; left--) {
      server.socket.bufferedAmount = left * 1e6;
      await pass(1000);
    }
    expect(client.connection.state).toBe("online");
  });

  test.each([["text"], [new Uint8Array([0xff, 0xff, 0xff]).buffer]])(
    "follows an unreadable frame",
    async (data) => {
      const { server, client } = await connected();
      const states = [];
      client.watchConnection(({ state }) => states.push(state));
      server.socket.emit("message", { data });
      await pass(1000);
      expect(states).toEqual(["online", "offline", "online"]);
    },
  );

  test.each([true, false])("close is final, and leaves no timer to keep Node alive", async (online) => {
    const { server, client } = await connected();
    await pass(10);
    if (!online) server.cut();
    client.close();
    expect(vi.getTimerCount()).toBe(0);
    expect(await failure(client.ready())).toMatchObject({ code: "offline" });
    expect(server.sockets).toMatchObject([{ closed: true }]);
  });
});

describe("a token", () => {
  test.each([
    [{ token: "s3-cret" }, "http://localhost:7400"],
    [{}, "http://localhost:7400/#token=s3-cret"],
  ])("travels as a subprotocol, never in the address", (options, url) => {
    const server = new FakeServer();
    server.connect(options, url);
    expect(server.socket).toMatchObject({
      url: "ws://localhost:7400/ws",
      protocol: ["colla.v1.proto", "colla.token.s3-cret"],
    });
  });

  test("that cannot be one is refused without being printed", () => {
    expect(() => new FakeServer().connect({ token: "my secret" })).toThrow(
      /^a token has only letters, digits, - and _$/,
    );
  });

  test("that is refused ends the retries, until there is another", async () => {
    const { server, client } = await connected({ token: "old" });
    client.watch("status", () => {});
    server.socket.emit("close", { code: 4401, reason: "revoked" });
    await pass(60_000);
    expect(server.sockets).toHaveLength(1);
    expect(client.connection).toEqual({ state: "offline", reason: "revoked", needsToken: true });
    expect(await failure(client.ready())).toMatchObject({ code: "forbidden", message: "revoked" });

    client.useToken("new");
    await pass(10);
    expect(server.socket.protocol).toContain("colla.token.new");
    expect(server.requests.at(-1).body.case).toBe("subscribe");
  });
});

describe("what must not come late", () => {
  test("a command carries a deadline on the server's clock, and a question does not", async () => {
    const { server, client } = await connected({ maxDelay: 2000 });
    await pass(10);
    const sent = [client.transport("nextEvent"), client.request("getStatus", {})];
    for (const request of server.requests) server.answer(request);
    await Promise.all(sent);
    expect(server.requests.map(({ deadline }) => deadline)).toEqual([
      expect.closeTo(server.now + 2),
      undefined,
    ]);
  });

  test("audio is dropped while the link is behind or down", async () => {
    const { server, client } = await connected();
    expect(client.sendAudio(0, new Float32Array([0.5]))).toBe(true);
    server.socket.bufferedAmount = 1e6;
    expect(client.sendAudio(1, [0])).toBe(false);
    server.cut();
    expect(client.sendAudio(2, [0])).toBe(false);
    expect(server.requests).toMatchObject([{ id: 0, body: { value: { sequence: 0, samples: [0.5] } } }]);
  });
});

describe("the clock", () => {
  test("trusts the shortest round trip", async () => {
    const server = new FakeServer();
    server.probeDelays = [
      [300, 10],
      [4, 4],
      [10, 200],
      [90, 10],
    ];
    const client = server.connect();
    await pass(900);
    expect(client.serverTime()).toBeCloseTo(server.now, 2);
  });

  test("follows a server that drifts, and one that starts again", async () => {
    const { server, client } = await connected();
    await pass(1000);
    server.ahead += 0.05;
    await pass(20_000);
    expect(client.serverTime()).toBeCloseTo(server.now, 2);
    server.ahead = -21;
    server.cut();
    await pass(200);
    expect(client.serverTime()).toBeCloseTo(server.now, 2);
  });
});
