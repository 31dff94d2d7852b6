// The remote and the displays in Chromium, against the real server. Each test waits on conditions.
import { Shows, TransportState } from "@colla/client";
import { describe, expect, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { RealServer } from "../support/real-server.js";
import { ENGRAVED, STAGE_PIECE } from "../support/scores.js";
import { Wifi } from "../support/wifi.js";

const open = useBrowser();
const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true };
const SCREEN = { viewport: { width: 480, height: 270 } };

/** A server with the piece, a client of it, and the messages that the score has sent. */
async function withPiece() {
  const server = await RealServer.start();
  const client = await server.client();
  const cues = [];
  client.watch("messages", ({ to, args }) => cues.push([to, ...args].join(" ")));
  await client.loadScore({ name: "piece.asco", content: STAGE_PIECE });
  return { server, client, cues };
}

async function remoteOf(server, options = PHONE) {
  const remote = await open.view(server, "/remote", options);
  await remote.button("Next cue").waitFor();
  return remote;
}

const transportOf = async (client) => (await client.getStatus()).transport;
const isOn = (view, name, on) =>
  expect.poll(() => view.button(name).getAttribute("aria-pressed")).toBe(String(on));
const guardEnds = (remote) =>
  expect.poll(() => remote.button("Next cue").getAttribute("aria-disabled")).toBe("false");
const groundOf = (view) =>
  view.page.getByRole("main").evaluate((main) => getComputedStyle(main).backgroundColor);

describe("the remote", () => {
  test("starts from a bar or a label, goes back, repeats and stops", async () => {
    const { server, client, cues } = await withPiece();
    const remote = await remoteOf(server);

    await remote.press("From Top");
    for (const key of ["2", "3", "Set"]) await remote.press(key);
    await remote.press("Start");
    await remote.shows("Bar", "23");
    expect(await transportOf(client)).toBe(TransportState.FOLLOWING);
    await remote.press("Back");
    await remote.shows("Bar", "22");
    expect(cues).toEqual([]);

    await remote.press("From Bar 23");
    await remote.press("Chorale");
    await remote.press("To End");
    await remote.enter("Bar or label", "5");
    await remote.button("To End of bar 5").waitFor();
    await remote.press("Repeat");
    await isOn(remote, "Repeat", true);
    await remote.press("Play");
    await expect.poll(() => cues.slice(0, 2)).toEqual(["lamp 5", "lamp 5"]);
    await remote.press("Repeat");
    await isOn(remote, "Repeat", false);

    await remote.press("Stop everything");
    await remote.shows("State", "Stopped");
  });

  test("gives one cue for a double tap, and takes a pedal", async () => {
    const { server, client, cues } = await withPiece();
    const remote = await remoteOf(server);
    const { keyboard } = remote.page;
    await remote.press("Start");
    await remote.button("Next cue").evaluate((button) => [button.click(), button.click()]);
    await remote.shows("Cues", "Bar 3 · lamp");

    // The button that was touched last must not take a pedal's Space.
    await guardEnds(remote);
    await keyboard.press("Space");
    await remote.shows("Bar", "3");
    await guardEnds(remote);
    await keyboard.down("PageDown");
    await remote.shows("Bar", "5");
    await guardEnds(remote);
    await keyboard.down("PageDown");
    await keyboard.up("PageDown");
    await keyboard.press("x");
    await expect.poll(() => transportOf(client)).toBe(TransportState.STOPPED);
    expect(cues).toEqual(["lamp 1", "lamp 3", "lamp 5"]);
  });

  test("sets the follower, the tempo, mutes and triggers, with large targets", async () => {
    const { server, client, cues } = await withPiece();
    let desk;
    client.watch("desk", (state) => (desk = state));
    const remote = await remoteOf(server);
    await remote.press("Start");
    await remote.press("Follower");
    await isOn(remote, "Follower", false);
    await remote.press("Tempo lock");
    await isOn(remote, "Tempo lock", true);
    // Taps that carry their own times, 750 ms apart.
    await remote.button("Tap").evaluate((button) => {
      for (const value of [0, 750, 1500]) {
        const tap = new PointerEvent("pointerdown", { bubbles: true });
        button.dispatchEvent(Object.defineProperty(tap, "timeStamp", { value }));
      }
    });
    await remote.press("Mute lights");
    await isOn(remote, "Mute lights", true);
    await expect
      .poll(() => desk)
      .toMatchObject({
        followerOn: false,
        lockedTempo: 80,
        mutedTracks: [expect.stringContaining("lights")],
      });

    await client.evaluate("::show()");
    await remote.press("storm.start");
    await expect.poll(() => cues).toEqual(["thunder 1"]);

    const sizes = await remote.page
      .getByRole("button")
      .evaluateAll((all) => all.flatMap((each) => [each.offsetWidth, each.offsetHeight]));
    expect(Math.min(...sizes)).toBeGreaterThanOrEqual(48);
    expect(await remote.page.evaluate(() => globalThis.document.documentElement.scrollWidth)).toBe(
      PHONE.viewport.width,
    );
  });

  test("notices a link that dies silently, and a tap that was stuck in it never fires", async () => {
    const { server, client, cues } = await withPiece();
    const wifi = await Wifi.to(server);
    const remote = await remoteOf(wifi);
    await client.transport("start");

    wifi.fade();
    await remote.page.keyboard.press("PageDown");
    await remote.alerts("Offline");
    expect(await remote.button("Next cue").isDisabled()).toBe(true);
    await remote.page.keyboard.press("PageDown");
    await remote.alerts("nothing was sent");
    wifi.recover();
    await remote.shows("Connection", "Online");
    await remote.press("Stop everything");
    await remote.shows("State", "Stopped");
    expect(cues).toEqual([]);
  });

  test("keeps the screen awake with a video where there is no Wake Lock API", async () => {
    const { server } = await withPiece();
    const prepare = (page) => page.addInitScript(() => delete globalThis.Navigator.prototype.wakeLock);
    const remote = await remoteOf(server, { ...PHONE, prepare });
    const video = () =>
      remote.page.locator("video").evaluate(({ paused, muted, videoWidth, srcObject }) => ({
        playing: !paused && videoWidth > 0,
        audible: !muted && srcObject.getAudioTracks().length > 0,
      }));
    await expect.poll(video).toEqual({ playing: true, audible: false });
    await remote.press("Start");
    await expect.poll(video).toEqual({ playing: true, audible: true });
  });
});

describe("displays", () => {
  test("three and a remote move together, and come back after a restart", async () => {
    const { server, client } = await withPiece();
    const remote = await remoteOf(server);
    const [stand, wings, foyer] = await Promise.all(
      ["stand", "St.%20Mary", "foyer"].map((name) => open.view(server, `/display/${name}`, SCREEN)),
    );
    await client.assignDisplay("St. Mary", Shows.COUNTDOWN);
    await client.assignDisplay("foyer", Shows.VARIABLES, ["$level", "$scene"]);

    await remote.press("Start");
    await remote.press("Next cue");
    await guardEnds(remote);
    await remote.press("Next cue");
    await stand.shows("Bar", "3");
    await wings.shows("Next cue", "lamp");
    // The run waits for the second note of bar 3, seven beats before the next cue.
    await wings.shows("Countdown", "3.5");
    await client.setVariable("$scene", "<b>night</b>");
    await foyer.shows("$scene", "<b>night</b>");

    const views = [remote, stand, wings, foyer];
    await server.kill();
    for (const view of views) await view.alerts("Offline");
    await server.run(server.write("piece.asco", STAGE_PIECE));
    for (const view of views) await view.page.getByText("Reconnecting").waitFor({ state: "detached" });
    await remote.press("From Top");
    await remote.press("Fugue");
    await remote.press("Play");
    await stand.shows("Label", "Fugue");
    await expect.poll(() => stand.number("Bar")).toBeGreaterThan(9);
    await wings.shows("Next cue", "lamp");
    await foyer.shows("$scene", "dusk");
  });

  test("one is asked for its name, and shows the score's text, colour and notation", async () => {
    const { server, client } = await withPiece();
    const display = await open.view(server, "/display", SCREEN);
    await display.enter("Name", "foyer");
    await display.titled("foyer");

    await client.evaluate('display foyer text "<img src=x> Tacet"\ndisplay all colour "#ffff00" 0.2');
    await display.shows("Message", "<img src=x> Tacet");
    await expect.poll(() => groundOf(display)).toBe("rgb(255, 255, 0)");
    await client.evaluate("display foyer clear");
    await expect.poll(() => groundOf(display)).toBe("rgb(0, 0, 0)");

    await client.loadScore({ name: "air.musicxml", content: ENGRAVED });
    await client.assignDisplay("foyer", Shows.NOTATION);
    await display.named("The notation, at bar 1").locator("img").first().waitFor();
  });
});
