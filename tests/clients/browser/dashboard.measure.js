// The dashboard's cost, in Chromium with no GPU. Run it with `npm run measure`.
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { goTo, TUNE, withPiece } from "../support/dashboard.js";

const open = useBrowser();
const SCREEN = { viewport: { width: 1440, height: 900 } };
const FRAMES = 300;

async function metricsOf({ page }) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
  return async ({ collect = false } = {}) => {
    if (collect) await devtools.send("HeapProfiler.collectGarbage");
    const { metrics } = await devtools.send("Performance.getMetrics");
    return Object.fromEntries(metrics.map(({ name, value }) => [name, value]));
  };
}

/** Turns the wheel once in each frame, and gives the milliseconds between the frames. */
async function scroll(canvas, { frames, pixels, zoom }) {
  const times = [];
  while (times.length <= frames) {
    times.push(await new Promise(requestAnimationFrame));
    const wheel = zoom
      ? { deltaY: times.length % 2 ? -pixels : pixels / 2, ctrlKey: true }
      : { deltaX: pixels };
    canvas.dispatchEvent(new WheelEvent("wheel", wheel));
  }
  return times.slice(1).map((time, index) => time - times[index]);
}

test("scrolling through 10,000 events", async () => {
  const event = (_, i) =>
    `NOTE ${TUNE[i % TUNE.length]} 1/2 ${i % 32 ? "" : `L${i}`}\n  lamp ${i}\n` +
    (i % 8 ? "" : "  group { 1 bell 1\n 1 bell 2 }\n  curve gain 0, 1 3\n");
  const { dashboard } = await withPiece(
    open,
    `BPM 120\n${Array.from({ length: 10_000 }, event).join("")}`,
    SCREEN,
  );
  await dashboard.page.getByRole("button", { name: /fragile/ }).waitFor();
  const metrics = await metricsOf(dashboard);
  const canvas = dashboard.named("Piano roll").locator("canvas").first();

  const rows = {};
  async function measure(name, gesture) {
    const before = await metrics();
    const gaps = (await canvas.evaluate(scroll, { frames: FRAMES, ...gesture })).sort((a, b) => a - b);
    const cost = (1000 * ((await metrics()).TaskDuration - before.TaskDuration)) / FRAMES;
    const [median, worst] = [0.5, 0.99].map((share) => gaps[Math.floor(share * FRAMES)].toFixed(1));
    rows[name] = {
      "CPU ms a frame": cost.toFixed(1),
      "median ms between frames": median,
      "99th percentile": worst,
    };
    expect(cost).toBeLessThan(1000 / 60);
  }
  await measure("50 events in view", { pixels: 40 });
  for (let step = 0; step < 6; step++) await dashboard.press("Zoom out");
  await measure("800 events in view", { pixels: 20 });
  await dashboard.press("Show the whole piece");
  await measure("zooming in from all 10,000", { pixels: 1, zoom: true });
  console.table(rows);
});

test("an hour of trace", async () => {
  // A busy piece, with 10 events and 90 messages a second, played twenty times as fast.
  const [minutes, speed] = [60, 20];
  const perMinute = 600;
  const cues = `  $level := @rand(1.0)\n  forall $i in 9 { lamp $i $level $NOW }\n`;
  const event = (_, i) => `NOTE ${TUNE[i % TUNE.length]} 1/10\n`;
  const score = `BPM ${60 * speed}\n$level := 0\nwhenever ($BEAT_POS >= 0) {\n${cues}}\n${Array.from({ length: minutes * perMinute + 1 }, event).join("")}`;
  const { client, dashboard } = await withPiece(open, score, SCREEN);
  await goTo(dashboard, "Inspect");
  await dashboard.press("Plot $level");
  const metrics = await metricsOf(dashboard);
  let reached = 0;
  client.watch("position", ({ event = 0 }) => (reached = event));
  await dashboard.press("Play");

  const rows = {};
  for (const minute of [10, 20, 30, 40, 50, 60]) {
    await expect
      .poll(() => reached, { timeout: 600_000, interval: 200 })
      .toBeGreaterThanOrEqual(minute * perMinute);
    const { JSHeapUsedSize, Nodes } = await metrics({ collect: true });
    rows[`minute ${minute}`] = { "heap, MB": Number((JSHeapUsedSize / 1e6).toFixed(1)), "DOM nodes": Nodes };
  }
  console.table(rows);
  await dashboard.named("Filter the trace").fill("gap");
  await dashboard.shows("Trace", "Nothing matches");
  expect(rows["minute 60"]["heap, MB"]).toBeLessThan(rows["minute 20"]["heap, MB"] + 2);
});
