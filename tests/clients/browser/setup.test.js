// The dashboard's Setup workspace in Chromium, whose microphone plays a file, against build/colla.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Shows, toPlain } from "@colla/client";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { goTo, midiFile, notes, PIECE, titled, TUNE, wavFile, withPiece } from "../support/dashboard.js";
import { RealServer } from "../support/real-server.js";

const folder = mkdtempSync(join(tmpdir(), "colla-microphone-"));
const microphone = join(folder, "tune.wav");
writeFileSync(microphone, wavFile(TUNE));
afterAll(() => rmSync(folder, { recursive: true }));

// The file goes round and round, as the tune does in the score.
const open = useBrowser([
  "--use-fake-ui-for-media-stream",
  "--use-fake-device-for-media-stream",
  `--use-file-for-fake-audio-capture=${microphone}`,
]);

test("the browser's microphone is checked and followed, and is the input again after a restart", async () => {
  // The run starts anywhere in the file, so each round has the cue.
  const round = `${notes(3)}  lamp heard\n${notes(8).split("\n").slice(3).join("\n")}`;
  const score = `BPM 120\n${round.repeat(40)}`;
  const { server, client, dashboard } = await withPiece(open, score);
  const input = async () => (await client.getStatus()).input.kind.case;
  await goTo(dashboard, "Setup");
  await dashboard.named("Listen to").selectOption("This browser's microphone");
  await dashboard.shows("Level", "dB");

  for (const button of ["Sound check", "Next", "Next", "Finish"]) await dashboard.press(button);
  await expect.poll(() => dashboard.text("Sound check")).toMatch(/peaks at -1[0-4] dB/);
  // The file plays on through the quiet step, as a noisy hall would.
  await dashboard.shows("Sound check", "Move the microphone closer");

  await goTo(dashboard, "Perform");
  await dashboard.press("Start");
  await dashboard.shows("Records", "lamp heard");

  await server.kill();
  await dashboard.alerts("Offline");
  await server.run(server.write("again.asco", score));
  await titled(dashboard, "again.asco");
  await client.ready();
  await expect.poll(input).toBe("stream");
  await dashboard.shows("Level", "dB");

  await client.selectInput("pitches");
  await dashboard.named("This browser's microphone is on").waitFor({ state: "detached" });
  expect(await input()).toBe("pitches");
});

test("a dropped or chosen recording becomes the input, unless it cannot be read", async () => {
  const { server, client, dashboard } = await withPiece(open);
  await dashboard.drop(server.write("take.wav", wavFile([57, 59, 62])));
  await dashboard.shows("Input", "take.wav");
  await dashboard.press("Start");
  await dashboard.shows("Records", "lamp 2 blue");
  await dashboard.drop(server.write("take.mid", midiFile([57, 59, 62])));
  await dashboard.press("Listen to it");
  await dashboard.shows("Input", "take.mid");

  await goTo(dashboard, "Setup");
  await dashboard.named("Listen to").selectOption("Synthesised player");
  await expect.poll(async () => (await client.getStatus()).input.kind.case).toBe("player");
  await dashboard.pick("Use a recording", server.write("bad.wav", "not sound"));
  await dashboard.alerts("bad.wav");
  expect(await dashboard.named("Listen to").inputValue()).toBe("player");
});

test("the tuning that was found is kept with one click, also under the concert lock", async () => {
  const { server, client, dashboard } = await withPiece(
    open,
    `BPM 120\n${notes(7)}  lamp heard\n${notes(300)}`,
  );
  const told = [];
  client.watch("trace", ({ body }) => body.case === "listenerSetting" && told.push(body.value));
  const settings = () => told.map(({ name, args }) => `${name} ${Number(toPlain(args[0]))}`);
  await dashboard.drop(server.write("baroque.wav", wavFile(TUNE.map((key) => key - 1))));
  await dashboard.shows("Input", "baroque.wav");
  await dashboard.press("Start");
  await dashboard.shows("Records", "lamp heard");
  await client.transport("stop");
  await client.setDesk({ locked: true });

  await goTo(dashboard, "Setup");
  const keep = dashboard.page.getByRole("button", { name: /^Keep A = 41[4-6]$/ });
  const hertz = (await keep.innerText()).slice(-3);
  await keep.click();
  await dashboard.shows("Input", `The tuning is locked at A = ${hertz}`);
  await dashboard.page.getByRole("switch", { name: "Tuning lock", checked: true }).click();
  await dashboard.page.getByRole("switch", { name: "Tuning lock", checked: false }).waitFor();
  await dashboard.named("Transposition, semitones").selectOption("−2, B flat clarinet, trumpet");
  await dashboard.enter("A, Hz", "44");
  await dashboard.alerts("from 220 to 880");
  expect(await dashboard.named("A, Hz").inputValue()).toBe(hertz);
  await dashboard.enter("A, Hz", "442");
  await expect
    .poll(settings)
    .toEqual([`tune ${hertz}`, "tunelock 1", "tunelock 0", "transposition -2", "tune 442"]);
});

test("the tuning is shown as the server has it, also on a page that is opened late", async () => {
  const server = await RealServer.start("--tune", "415", "--tune-lock", "--transposition", "-9");
  const client = await server.client();
  const dashboard = await open(server);
  await goTo(dashboard, "Setup");
  await dashboard.shows("Input", "The tuning is locked at A = 415; transposition −9");
  await client.command("tune", 9000);
  await client.command("transposition", 0.5);
  await dashboard.shows("Input", "The tuning is locked at A = 415; transposition +0.5");
  expect(await dashboard.named("Transposition, semitones").inputValue()).toBe("0.5");

  await client.loadScore(`@eval_when_load {\n${"lamp 1\n".repeat(200)}}\nNOTE C4 1\n`);
  await dashboard.page.reload();
  await dashboard.shows("Input", "The tuning is locked at A = 415; transposition +0.5");
  await dashboard.page.getByRole("switch", { name: "Tuning lock", checked: true }).waitFor();
  expect(await dashboard.named("A, Hz").inputValue()).toBe("415");
  expect(await dashboard.named("Transposition, semitones").inputValue()).toBe("0.5");

  await server.kill();
  await server.run();
  await expect.poll(() => dashboard.named("A, Hz").inputValue()).toBe("440");
  expect(await dashboard.named("Transposition, semitones").inputValue()).toBe("0");
  await dashboard.page.getByRole("switch", { name: "Tuning lock", checked: false }).waitFor();
});

test("a route takes a receiver's messages to its address", async () => {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => socket.close());
  await once(socket, "listening");
  const packets = [];
  socket.on("message", (packet) => packets.push(packet.toString("latin1")));
  const address = `127.0.0.1:${socket.address().port}`;

  const { client, dashboard } = await withPiece(open);
  await goTo(dashboard, "Setup");
  await dashboard.press("lamp no route");
  await dashboard.enter("Address", "no port");
  await dashboard.alerts("no port");
  await dashboard.enter("Address", address);
  await dashboard.shows(`OSC ${address}`, "Ready");
  await dashboard.press("Play");
  await expect.poll(() => packets[0]).toMatch(/^\/lamp.*red/s);

  await dashboard.named(`OSC ${address}`).getByLabel("Latency, ms").fill("25");
  await dashboard.press("Apply");
  await expect.poll(async () => (await client.getOutputs()).routing.latencies[0]?.seconds).toBe(0.025);
});

test("displays are assigned, and the page shows who is connected and what has failed", async () => {
  const { server, client, dashboard } = await withPiece(open);
  let displays;
  client.watch("displays", (latest) => (displays = latest.displays));
  await goTo(dashboard, "Setup");
  await dashboard.enter("Name of a new display", "foyer");
  await dashboard.shows("Display foyer", "not connected");
  await dashboard.named("foyer shows").selectOption("Variables");
  await dashboard.enter("Variables on foyer", "level, $other");
  await expect
    .poll(() => displays)
    .toMatchObject([{ name: "foyer", shows: Shows.VARIABLES, variables: ["$level", "$other"] }]);

  const screen = await server.client({ display: "foyer" });
  await dashboard.shows("Display foyer", "1 screen");
  await dashboard.shows("Clients", "display foyer 127.0.0.1");
  await screen.selectInput("stream", { sampleRate: 48_000 });
  screen.close();
  await dashboard.alerts("The client that was sending the audio has gone");
  await dashboard.shows("Display foyer", "not connected");
  await dashboard.press("Forget foyer");
  await expect.poll(() => displays).toEqual([]);
  await dashboard.named("Listen to").selectOption("Synthesised player");
  await dashboard.page.getByRole("alert").waitFor({ state: "detached" });
});

test("a viewer sees the run, and is told why the controls are disabled", async () => {
  const server = await RealServer.start("--require-tokens");
  const client = await server.client({ token: server.token("author") });
  await client.loadScore(PIECE);
  await client.transport("play");
  const viewer = await open.view(server, `/#token=${server.token("viewer")}`);
  await viewer.shows("Connection", "Viewer");
  await viewer.shows("Records", "lamp 2 blue");
  expect(await viewer.button("Stop").isDisabled()).toBe(true);
  expect(await viewer.named("Transport").getAttribute("title")).toBe("Only for an operator");
  await goTo(viewer, "Score");
  await viewer.page.getByText("Only an operator or an author sees the library").waitFor();
  await goTo(viewer, "Setup");
  await viewer.shows("Displays", "Only for an operator");
  await viewer.shows("Tuning", "Only for an operator");
  expect(await viewer.named("Transposition, semitones").isDisabled()).toBe(true);
  expect(await viewer.page.getByRole("alert").count()).toBe(0);
});
