// The dashboard's Perform and Inspect workspaces in Chromium, against build/colla. Each test waits on
// conditions, never on speed.
import { TransportState } from "@colla/client";
import { describe, expect, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { duet, goTo, notes, PIECE, titled, withPiece } from "../support/dashboard.js";
import { RealServer } from "../support/real-server.js";

const open = useBrowser();
const FROM = "From label, bar or beat";

describe("a run", () => {
  test("is loaded, played, paused, resumed and stopped", async () => {
    const server = await RealServer.start();
    const dashboard = await open(server);
    await dashboard.pick("Choose a score", server.write("piece.asco", PIECE));
    await dashboard.press("Play");
    await dashboard.shows("State", "Playing");
    await dashboard.moves();
    await dashboard.shows("Records", "lamp 2 blue");
    await dashboard.shows("Label", "Middle");
    expect(await dashboard.text("Now")).toContain("120 120 written");

    await dashboard.press("Pause");
    await dashboard.shows("State", "Paused");
    await dashboard.press("Resume");
    await dashboard.moves();
    await dashboard.press("Stop");
    await dashboard.shows("State", "Stopped");
    await dashboard.press("Play");
    await dashboard.shows("State", "Playing");
    await dashboard.press("Silence");
    await dashboard.shows("State", "Stopped");

    const fetched = await dashboard.page.evaluate(() =>
      performance.getEntriesByType("resource").map(({ name }) => name),
    );
    expect(fetched.filter((name) => /ScoreWorkspace|verovio|engraver/.test(name))).toEqual([]);
  });

  test("follows the sample's synthesised player, and draws its tempo", async () => {
    const dashboard = await open(await RealServer.start());
    await dashboard.press("Try a sample");
    await dashboard.shows("Records", "lamp 1 amber");
    await dashboard.shows("Level", "dB");
    await dashboard.shows("Confidence", "%");
    await dashboard.page.getByText(/The player is at A = 4[34]\d/).waitFor();
    await expect
      .poll(() => dashboard.named("Plot tempo").locator("path").last().getAttribute("d"))
      .toMatch(/^M[\d.,]+L/);
  });

  test("is steered by keyboard and by a click in the timeline, and shows what it passed over", async () => {
    const { dashboard } = await withPiece(open);
    const step = async (name, record) => {
      await dashboard.button(name).press("Enter");
      await dashboard.shows("Now", record);
    };
    const roll = dashboard.named("Piano roll").locator("canvas").first();
    // The playhead stands at 0.3 of the width, and a beat is 60 pixels.
    const clickBeat = async (beat) =>
      roll.click({ position: { x: 0.3 * (await roll.boundingBox()).width + 60 * beat, y: 80 } });
    await clickBeat(2.5);
    expect(await dashboard.named(FROM).inputValue()).toBe("Middle");
    await clickBeat(5.5);
    await dashboard.press("Start");
    await dashboard.shows("Beat", "5.0");

    await dashboard.press("From the top");
    await dashboard.button("Start").press("Space");
    await step("Next event", "event 0");
    await step("Next label", "event 2");
    await dashboard.shows("Piano roll", "1 missed");
    await step("Previous event", "event 1");

    await dashboard.enter(FROM, "Coda");
    await dashboard.shows("Beat", "303.0");
    await dashboard.enter(FROM, "Nowhere");
    await dashboard.alerts("Nowhere");
  });

  test("of 10,000 events moves, and can be zoomed and looked through", async () => {
    const { dashboard } = await withPiece(open, `BPM 240\n${notes(10_000)}`);
    const looksAt = async () => Number(await dashboard.named("Look at beat").inputValue());
    await dashboard.named(FROM).fill("9000");
    await dashboard.press("Play");
    await dashboard.moves();
    await dashboard.named("Look at beat").press("Home");
    await expect.poll(looksAt).toBe(0);
    await dashboard.press("Zoom out");
    await dashboard.named("Piano roll").hover();
    await dashboard.page.mouse.wheel(3750, 0);
    await expect.poll(looksAt).toBe(100);
    await dashboard.press("Back to the playhead");
    await expect.poll(looksAt).toBeGreaterThanOrEqual(9000);
    await dashboard.press("Show the whole piece");
    expect(await dashboard.button("Zoom out").isDisabled()).toBe(true);
  });

  test("shows its fragile spots, mutes a track, and tells of switches set elsewhere", async () => {
    const { client, dashboard } = await withPiece(
      open,
      `@track_def track::lights { lamp }\nBPM 120\nNOTE C4 1\n  0.9 reverb close\nNOTE D4 1\n  bell 1\n`,
    );
    await dashboard.press("1 fragile");
    await dashboard.shows("Piano roll", "If it is over 50 ms early, “bell 1” comes before");

    await dashboard.press("Mute lights");
    await expect.poll(() => dashboard.button("Mute lights").getAttribute("aria-pressed")).toBe("true");
    await client.evaluate("lamp dark\nbell after");
    await dashboard.shows("Records", "bell after");
    await dashboard.press("Mute lights");
    await expect.poll(() => dashboard.button("Mute lights").getAttribute("aria-pressed")).toBe("false");
    await client.evaluate("lamp lit");
    await dashboard.shows("Records", "lamp lit");
    expect(await dashboard.text("Records")).not.toContain("lamp dark");

    await client.command("tempolock", 90);
    await client.command("suivi", false);
    await dashboard.shows("Conditions", "The tempo is locked at 90");
    await dashboard.press("Free");
    await dashboard.press("Turn on");
    await dashboard.named("Conditions").waitFor({ state: "detached" });
  });

  test("of a scenario shows boxes and windows, and its open trigger is a button", async () => {
    const { dashboard } = await withPiece(
      open,
      `@scenario_def ::show() {
        box intro [100ms] { lamp 1 }
        box solo [500s .. 900s] { horn 1 }
        intro.end -> solo.start [0s .. 600s]
        trigger solo.start
      }
      ::show()`,
    );
    await dashboard.shows("solo", "0 to 600 s 500 to 900 s");
    await dashboard.press("Start");
    await dashboard.shows("State", "Running");
    await dashboard.shows("Open triggers", "s left");
    await dashboard.press("Fire solo.start");
    await dashboard.shows("Records", "horn 1");
    await expect.poll(() => dashboard.named("solo").getAttribute("aria-current")).toBe("step");
    await dashboard.shows("Open triggers", "None is open");
    await dashboard.enter("Go to", "120");
    await dashboard.shows("::show", "2:0");
  });

  test("from MusicXML has its parts chosen, and is engraved with a cursor; its words stay text", async () => {
    const server = await RealServer.start();
    const client = await server.client();
    const dashboard = await open(server);
    await dashboard.drop(server.write("duet.musicxml", duet(40, "<img src=x id=intruder>")));
    await dashboard.named("Cello").getByLabel("Follow").check();
    await dashboard.named("Flute").getByLabel("Accompany").check();
    await dashboard.press("Load");
    await titled(dashboard, "duet.musicxml");
    expect((await client.getScore()).events[0].groups[0].pitches[0].cents).toBe(4800);

    await dashboard.press("Notation");
    const sheet = dashboard.named("The notation, at bar 1");
    await expect
      .poll(() =>
        sheet
          .locator("img")
          .first()
          .evaluate((image) => image.naturalWidth),
      )
      .toBeGreaterThan(0);
    const { width } = await sheet.boundingBox();
    await sheet.click({ position: { x: width / 2, y: 60 } });
    expect(await dashboard.named(FROM).inputValue()).toMatch(/^bar [2-9]$/);

    await dashboard.enter(FROM, "bar 30");
    await dashboard.shows("Bar", "30 · 1");
    const turned = dashboard.named("The notation, at bar 30");
    const cursorIsInView = async () => {
      const [cursor, view] = [await turned.locator(".cursor").boundingBox(), await turned.boundingBox()];
      return cursor.y >= view.y - 1 && cursor.y + cursor.height <= view.y + view.height + 1;
    };
    await expect.poll(cursorIsInView).toBe(true);
    expect(await dashboard.page.locator("#intruder").count()).toBe(0);
  });
});

describe("Inspect", () => {
  test("watches, sets and plots variables, with their types", async () => {
    const { client, dashboard } = await withPiece(open);
    const level = () => dashboard.named("Value of $level").inputValue();
    await goTo(dashboard, "Inspect");
    await dashboard.press("Start");
    await expect.poll(level).toBe("1");
    await dashboard.enter("Value of $level", "[2.0, red]");
    await expect.poll(() => client.getVariable("$level")).toEqual([2, "red"]);
    await expect.poll(level).toBe('[2.0, "red"]');

    await dashboard.enter("Value of $level", "[2");
    await dashboard.alerts("Expected a comma");
    await client.setVariable("$level", 5);
    expect(await level()).toBe("[2");
    await dashboard.named("Value of $level").press("Escape");
    await expect.poll(level).toBe("5");

    await dashboard.enter("Variable to watch", "later");
    await client.evaluate("$later := 7");
    await expect.poll(() => dashboard.named("Value of $later").inputValue()).toBe("7");
    await dashboard.press("Plot $later");
    await client.evaluate("$later := 42");
    await dashboard.shows("Plots", "$later 42 7");

    await client.evaluate("_ := @gnuplot([0, 4, 1, 2])");
    const path = dashboard.named("Plots").locator("figure").nth(1).locator("path");
    expect(await path.getAttribute("d")).toBe("M0.00,100.00L33.33,0.00L66.67,75.00L100.00,50.00h0");
  });

  test("evaluates a line, keeps the trace bounded in a flood, and finds an error behind it", async () => {
    const { client, dashboard } = await withPiece(open);
    await client.evaluate("@assert false");
    await goTo(dashboard, "Inspect");
    await dashboard.enter("Actions to evaluate", "gain (6 * 7)");
    await dashboard.shows("Records", "gain 42");
    await dashboard.enter("Actions to evaluate", "gain (6 *");
    await dashboard.shows("Diagnostics", "error:");
    const field = dashboard.named("Actions to evaluate");
    expect(await field.inputValue()).toBe("gain (6 *");
    await field.press("ArrowUp");
    await field.press("ArrowUp");
    expect(await field.inputValue()).toBe("gain (6 * 7)");

    await client.evaluate("forall $i in 3000 { flood $i }");
    await dashboard.shows("Records", "flood 2999");
    const lines = dashboard.named("Records").getByRole("listitem");
    expect(await lines.count()).toBe(200);
    await dashboard.named("Filter the trace").fill("flood 2921");
    await expect.poll(() => lines.count()).toBe(1);
    await dashboard.named("Filter the trace").fill("");
    await dashboard.press("Problems 1");
    await dashboard.shows("Records", "error");
  });
});

test("a label, a message, a value and a source line made of HTML stay text", async () => {
  const html = "<img src=x id=intruder><b>bold</b>";
  const { server, dashboard } = await withPiece(
    open,
    `$text := "${html}"\nNOTE C4 1000 "${html}"\n  lamp "${html}"\n`,
  );
  await dashboard.press("Play");
  await dashboard.shows("Label", html);
  await dashboard.shows("Records", `lamp "${html}"`);
  await goTo(dashboard, "Inspect");
  await expect.poll(() => dashboard.named("Value of $text").inputValue()).toBe(`"${html}"`);
  await dashboard.drop(server.write("<i id=intruder>.asco", `NOTE ${html}\n`));
  await dashboard.shows("Diagnostics", `NOTE ${html}`);
  await dashboard.alerts("<i id=intruder>.asco");
  expect(await dashboard.page.locator("#intruder").count()).toBe(0);
});

test("after a restart of the server the page is back by itself, and sent nothing late", async () => {
  const { server, client, dashboard } = await withPiece(open);
  await dashboard.press("Play");
  await dashboard.moves();
  await server.kill();
  await dashboard.alerts("Offline");
  expect(await dashboard.button("Start").isDisabled()).toBe(true);
  await dashboard.drop(server.write("late.asco", notes(1)));
  await dashboard.alerts("nothing was loaded");

  await server.run(server.write("second.asco", PIECE));
  await titled(dashboard, "second.asco");
  await dashboard.shows("Connection", "Online");
  await dashboard.shows("Records", "the server was restarted");
  expect(await dashboard.text("Records")).not.toContain("lamp 1 red");
  await client.ready();
  expect(await client.getStatus()).toMatchObject({ transport: TransportState.STOPPED, scoreRevision: 1 });
  await dashboard.press("Play");
  await dashboard.moves();
});

test("on a phone, a tablet and a desktop nothing sticks out, and every control has a name", async () => {
  const long = "long".repeat(50);
  const score = `@track_def track::${long} { x }\n$${long} := "${long}"\nNOTE C4 1000 ${long}\n  ${long} ${long}\n  500 ${long} 2\n`;
  const { dashboard } = await withPiece(open, score);
  await dashboard.press("Play");
  await dashboard.shows("Records", long);
  const workspaces = { Perform: "Piano roll", Score: "Score text", Inspect: "Plots", Setup: "Outputs" };
  for (const [workspace, part] of Object.entries(workspaces)) {
    await goTo(dashboard, workspace);
    await dashboard.named(part).waitFor();
    for (const [width, height] of [
      [360, 740],
      [820, 1180],
      [1280, 800],
    ]) {
      await dashboard.page.setViewportSize({ width, height });
      await expect
        .poll(() => dashboard.page.evaluate(() => document.documentElement.scrollWidth), {
          message: workspace,
        })
        .toBe(width);
      const tree = await dashboard.page.locator("body").ariaSnapshot();
      expect(tree).toContain('button "Stop"');
      expect(tree).not.toMatch(
        /- (button|link|textbox|searchbox|combobox|slider|spinbutton|switch|checkbox|meter)(?! ")/,
      );
    }
  }
});
