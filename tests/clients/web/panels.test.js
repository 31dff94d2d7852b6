// The reckoning behind the dashboard's panels.
import { findings } from "@web/dashboard/input/sound-check";
import { choiceOf, rolesOf } from "@web/dashboard/load/parts";
import { planOf } from "@web/dashboard/scenarios/plan";
import { cursorAt, numbered, readSystem, sharesOf } from "@web/notation/layout";
import { TempoCurve } from "@web/plot/tempo-curve";
import { Trend } from "@web/plot/trend";
import { Timeline } from "@web/score/timeline";
import { describe, expect, test } from "vitest";

describe("the sound check", () => {
  const at = (decibels, tuning = 440) =>
    Array(20).fill({ level: 10 ** (decibels / 20), peak: 10 ** (decibels / 20), tuning });
  const check = (quiet, loud, soft) =>
    findings({ quiet, loud, soft }).map(({ tone, text, advice }) => `${tone}: ${advice ?? text}`);

  test("passes a good input, in spite of a cough", () => {
    expect(check([...at(-60), ...at(-20).slice(0, 3)], at(-12), at(-35))).toEqual([
      "good: The loudest playing peaks at -12 dB.",
      "good: Soft playing is 25 dB above the hall.",
      "good: The instrument's A is near 440 Hz.",
    ]);
  });

  test("says nothing of the instrument's A while the tuning is locked", () => {
    const found = findings({ quiet: at(-60), loud: at(-12), soft: at(-35, 415) }, true);
    expect(found.map(({ tone }) => tone)).toEqual(["good", "good"]);
  });

  test.each([
    ["silence", [], [], [], "bad: Check the cable"],
    ["clipping", at(-60), at(0), at(-20), "bad: Lower the gain by 12 dB or more"],
    ["a faint signal", at(-90), at(-42), at(-60), "warn: Raise the gain by about 30 dB"],
    ["a noisy hall", at(-38), at(-12), at(-35), "bad: Move the microphone closer"],
    ["baroque pitch", at(-60), at(-12), at(-35, 430.2), "Keep A = 430"],
  ])("advises on %s", (_, quiet, loud, soft, advice) => {
    expect(check(quiet, loud, soft).join()).toContain(advice);
  });
});

test("parts have the server's defaults, and leaving all others out is said outright", () => {
  const parts = {
    parts: ["Conductor", "Voice", "Piano"].map((name, i) => ({ name, number: i + 1, notes: i })),
  };
  expect(rolesOf(parts)).toEqual(["Accompany", "Follow", "Accompany"]);
  const roles = rolesOf(parts, { follow: ["Piano"], accompany: ["none"] });
  expect(choiceOf(parts, roles)).toEqual({ follow: ["3"], accompany: ["none"] });
  expect(choiceOf(parts, ["Accompany", "Accompany", "Leave out"])).toBe("Choose a part to follow.");
});

test("a scenario's plan has its boxes in order, with room for each window that a trigger can use", () => {
  const seconds = (amount) => (amount === undefined ? undefined : { amount, inSeconds: true });
  const relation = (from, to, min, max) => ({ from, to, min: seconds(min), max: seconds(max) });
  const points = ["start", "cue", "b.start", "b.end", "a.start", "a.end", "a.inner.start", "a.inner.end"];
  const rows = planOf(
    {
      boxes: [{ name: "b" }, { name: "a", rigid: true }, { name: "a.inner" }],
      points: points.map((name) => ({ name, hasTrigger: name === "b.start" })),
      relations: [
        relation("a.start", "a.end", 4, 4),
        relation("a.start", "a.inner.start", 3, 3),
        relation("a.end", "b.start", 1),
        { from: "b.start", to: "b.end", min: { amount: 10 }, max: { amount: 20 } },
        relation("start", "cue", 2, 2),
      ],
      choices: [{ points: ["b.start", "cue"] }],
    },
    120,
  );
  // Ten seconds at the least, and a fifth of that for the window with no end.
  expect(rows).toMatchObject([
    { name: "a", rigid: true, box: { from: 0, to: 4 / 12, text: "4 s" } },
    { name: "a.inner", depth: 1, at: 3 / 12 },
    { name: "cue", box: undefined, rivals: ["b"] },
    {
      name: "b",
      wait: { from: 4 / 12, to: 7 / 12, text: "1 s or more" },
      box: { to: 1, text: "10 to 20 beats" },
      triggers: [{ point: "b.start" }],
    },
  ]);
});

test("an hour of events leaves a bounded tempo curve that still spans the run, until the next run", () => {
  const curve = new TempoCurve();
  const reach = (t) =>
    curve.take({ t, body: { case: "event", value: { index: 0, tempo: 60, confidence: 1 } } });
  for (let i = 0; i <= 36_000; i++) reach(i / 10);
  expect(curve.points.length).toBeLessThanOrEqual(1000);
  expect(curve.points[0].t).toBe(0);
  expect(curve.points.at(-1).t).toBeGreaterThan(3590);
  reach(0.5);
  expect(curve.points).toHaveLength(1);
});

test("a trend keeps a minute in bounded memory, with its spikes, and holds its last value", () => {
  const trend = new Trend();
  for (let i = 0; i < 360_000; i++) trend.add(i / 100, i === 100 ? 99 : i === 359_003 ? 7 : 1);
  const { x, y } = trend.series("", 3600);
  expect(x.length).toBeLessThan(2500);
  expect([Math.min(...x), Math.max(...x), Math.max(...y)]).toEqual([-60, 0, 7]);
  expect(trend.series("", 9000)).toMatchObject({ x: [-60, 0], y: [1, 1] });
});

describe("the notation", () => {
  test("numbers each part's measures, whatever ids and comments the file has", () => {
    const part = `<part id="P"><!-- <measure> --><measure id='x' number="a>b"><note id="colla-measure-9"/></measure><measure/></part>`;
    const expected = `<part id="P"><!-- <measure> --><measure number="a>b" id="colla-measure-0"><note/></measure><measure id="colla-measure-1"/></part>`;
    expect(numbered(`<part-list/>${part}${part}`)).toBe(`<part-list/>${expected}${expected}`);
  });

  test("puts the cursor on each note, between notes, across a long rest and back at a repeat", () => {
    const note = (id, x) =>
      `<g id="${id}" class="note"><g class="notehead"><use transform="translate(${x}, 9)"/></g></g>`;
    const measure = (index, left, right, inside = "") =>
      `<g id="colla-measure-${index}" class="measure"><g id="s" class="staff"><path d="M${left} 5 L${right} 5"/>${inside}`;
    const svg = `<svg class="definition-scale" viewBox="0 0 1000 250"><g class="page-margin" transform="translate(100, 0)">
      ${measure(0, 0, 400, note("a", 100) + note("b", 200))}${measure(1, 400, 600)}${measure(3, 600, 900)}`;
    const shares = sharesOf([
      { qstamp: 0, measureOn: "0", on: ["a"] },
      { qstamp: 3, on: ["b"] },
      { qstamp: 4, measureOn: "1" },
    ]);
    const { aspect, measures } = readSystem(svg, 0, shares);
    const bars = [0, 1, 2, 0].map((index, i) => ({
      name: "",
      beat: 4 * i,
      duration: 4,
      unit: 1,
      measure: index,
    }));
    const timeline = new Timeline({ events: [], bars });
    expect(aspect).toBe(4);
    expect([0, 3, 3.5, 8, 12].map((beat) => Math.round(1000 * cursorAt(measures, timeline, beat).x))).toEqual(
      [200, 300, 400, 600, 200],
    );
  });
});
