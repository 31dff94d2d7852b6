import { create } from "@bufbuild/protobuf";
import { EventKind } from "@colla/client";
import { placeName, targetOf } from "@web/dashboard/place";
import { Blocks } from "@web/roll/blocks";
import { Camera } from "@web/roll/camera";
import { drawRoll } from "@web/roll/draw-roll";
import { traceEvent } from "@web/roll/notes";
import { fragileSpots } from "@web/score/fragile";
import { Timeline } from "@web/score/timeline";
import { describe, expect, test } from "vitest";
import { ScoreSchema } from "../../../clients/library/src/gen/colla/v1/score_pb.ts";

const pitches = (...notes) => ({ pitches: notes.map((note) => ({ cents: note * 100 })) });
const cue = (name, offset, children) => ({ kind: "message", name, offset, children });

function timelineOf(events, bars = []) {
  let next = 0;
  const placed = events.map(({ duration = 1, ...fields }) => {
    next += duration;
    return { kind: EventKind.NOTE, groups: [pitches(60)], beat: next - duration, duration, ...fields };
  });
  return new Timeline(create(ScoreSchema, { events: placed, bars }));
}

/** Each call to the canvas for one frame, with the colour of its strokes. */
function frame(timeline, scene) {
  const calls = [];
  const record =
    (state, name) =>
    (...args) => {
      calls.push({ name, args, stroke: state.strokeStyle });
      return { width: 10 };
    };
  const context = new Proxy({}, { get: record });
  const palette = new Proxy({}, { get: (_, name) => name });
  drawRoll(
    { context, palette, width: 1000, height: 400 },
    {
      timeline,
      blocks: new Blocks(timeline),
      fragile: [],
      from: -6,
      playhead: 0,
      pixelsPerBeat: 50,
      missed: new Set(),
      ...scene,
    },
  );
  return calls;
}

describe("the timeline", () => {
  const timeline = timelineOf([
    { labels: ["A"], actions: [cue("first", 0), cue("late", 5), cue("computed")] },
    { duration: 4, actions: [{ kind: "group", offset: 0, children: [cue("inner", 0.5)] }] },
    { labels: ["B", "coda"], actions: [{ kind: "assignment", name: "$x", offset: 0 }] },
  ]);

  test("sorts cues by their own beats, and names a group after its first action", () => {
    expect(timeline.cues.map(({ name, beat }) => `${name} ${beat}`)).toEqual([
      "first 0",
      "inner 1",
      "late 5",
      "computed 5",
    ]);
    expect(timeline.innerCues).toEqual([
      { name: "inner", beat: 1.5 },
      { name: "$x", beat: 5 },
    ]);
  });

  test("keeps a cue next for as long as its event is awaited", () => {
    const next = (beat, reached) => timeline.nextCue(beat, reached)?.name;
    expect([next(0), next(0, 0), next(1, 0), next(1, 1), next(5.5, 2)]).toEqual([
      "first",
      "inner",
      "inner",
      "late",
      undefined,
    ]);
  });

  test("finds a long note that began before the view, and the labels around a beat", () => {
    expect(timeline.eventsBetween(3, 4)).toEqual([1, 2]);
    expect(timeline.labelsAround(4.9).map(({ name }) => name)).toEqual(["A", "B · coda"]);
  });
});

describe("bars", () => {
  const bar = (name, beat, duration, unit = 1) => ({ name, beat, duration, unit });
  const timeline = timelineOf(
    [
      { labels: ["bar0"] },
      { labels: ["bar1", "Theme"], duration: 1 / 3 },
      { duration: 11 / 3 },
      { labels: ["bar2"], duration: 3 },
      { labels: ["bar1_2"] },
    ],
    [bar("0", 0, 1), bar("1", 1, 4), bar("2", 5, 3, 1.5), bar("1", 8, 4)],
  );

  test("are counted as a conductor would, with a pickup on the last count", () => {
    const place = (beat) => {
      const { bar, count, counts, phase } = timeline.barAt(beat);
      return `${bar.name}: ${count} of ${counts}, ${phase}`;
    };
    expect([0, 1, 4.5, 7.25, 99].map(place)).toEqual([
      "0: 4 of 4, 0",
      "1: 1 of 4, 0",
      "1: 4 of 4, 0.5",
      "2: 2 of 2, 0.5",
      "1: 4 of 4, 1",
    ]);
    expect(timelineOf([{}]).barAt(0)).toBeUndefined();
  });

  test("stand for the labels that only name them", () => {
    expect(timeline.labels).toEqual([{ beat: 1, name: "Theme" }]);
  });

  test("name a place so that the name leads back to it", () => {
    const beats = timeline.score.events.map(({ beat }) => beat);
    const names = beats.map((beat) => placeName(beat, timeline));
    expect(names).toEqual(["bar 0", "Theme", "beat 1.333", "bar 2", "beat 8"]);
    expect(names.map((name) => targetOf(name, timeline).beat)).toEqual(beats);
  });
});

test("a label that looks like a number wins over the beat", () => {
  const timeline = timelineOf([{}, { labels: ["2"] }, {}]);
  expect(["2", "beat 2", "1,5", "Nowhere", " "].map((text) => targetOf(text, timeline))).toEqual([
    { target: "2", beat: 1 },
    { target: 2, beat: 2 },
    { target: 1.5, beat: 2 },
    { target: "Nowhere", beat: undefined },
    undefined,
  ]);
});

test("groups, curves and loops become blocks, in as few rows as they need", () => {
  const blocks = new Blocks(
    timelineOf([
      { actions: [{ kind: "group", name: "long", offset: 0, children: [cue("a", 1), cue("b", 9)] }] },
      {
        actions: [
          { kind: "curve", name: "fade", offset: 1, lines: [{ beats: [0, 1, 2], values: [10, 30, 20] }] },
        ],
        duration: 3,
      },
      { actions: [{ kind: "loop", name: "pulse", offset: 0, children: [cue("tick", 0)] }, cue("plain", 0)] },
    ]),
  );
  expect(blocks.rows).toBe(2);
  expect(blocks.between(0, 20)).toMatchObject([
    { name: "long", beat: 0, end: 9, row: 0, open: false, ticks: [1, 9] },
    {
      name: "fade",
      beat: 2,
      end: 4,
      row: 1,
      lines: [
        [
          [2, 0],
          [3, 1],
          [4, 0.5],
        ],
      ],
    },
    { name: "pulse", beat: 4, row: 1, open: true },
  ]);
  expect(blocks.between(8, 9).map(({ name }) => name)).toEqual(["long"]);
});

test("a loop's block reaches to the abort that names it", () => {
  const abort = { actions: [{ kind: "abort", name: "pulse", offset: 0.5 }] };
  const loop = {
    duration: 10,
    actions: [{ kind: "loop", name: "pulse", offset: 0, children: [cue("tick", 0)] }],
  };
  expect(new Blocks(timelineOf([abort, loop, abort, abort])).between(0, 20)).toMatchObject([
    { beat: 1, end: 11.5, open: false },
  ]);
});

test("an event is fragile if its margin is small or its miss loses an action, unless it has moved", () => {
  const swap = (seconds) => ({ seconds, first: { text: "a" }, second: { text: "b" } });
  const events = [
    { index: 0, beat: 0, later: swap(1), lost: [] },
    { index: 1, beat: 1, earlier: swap(0), lost: [] },
    {
      index: 2,
      beat: 2,
      later: { seconds: 0.2, dropped: { text: "c" } },
      lost: [{ text: "d" }, { text: "e" }],
    },
    { index: 3, beat: 7, earlier: swap(0), lost: [] },
  ];
  expect(fragileSpots({ events }, timelineOf([{}, {}, {}, {}]))).toEqual([
    { beat: 1, severe: true, text: "Event 1. If it is at all early, “b” comes before “a”." },
    {
      beat: 2,
      severe: false,
      text: "Event 2. If it is over 200 ms late, “c” is dropped. If it is missed, “d” and 1 other action are lost.",
    },
  ]);
});

describe("the roll", () => {
  test("costs the same in a piece of 10,000 events as in one of 200", () => {
    const piece = (length) =>
      timelineOf(Array.from({ length }, (_, i) => ({ labels: [`L${i}`], actions: [cue("go", 0)] })));
    expect(frame(piece(10_000), { from: 9000 }).length).toBe(frame(piece(200), { from: 100 }).length);
  });

  test("costs no more for the whole of 10,000 events than for the whole of 500", () => {
    const whole = (length) => {
      const event = (_, i) => ({
        labels: [`L${i}`],
        actions: [{ kind: "group", offset: 0, children: [cue("go", 1)] }],
      });
      return frame(timelineOf(Array.from({ length }, event)), { from: 0, pixelsPerBeat: 1000 / length })
        .length;
    };
    expect(whole(10_000)).toBeLessThan(1.1 * whole(500));
  });

  test("colours the current and the missed events", () => {
    const calls = frame(timelineOf([{}, {}, {}, {}]), { current: 2, missed: new Set([1]) });
    expect(calls.filter(({ name }) => name === "stroke").map(({ stroke }) => stroke)).toEqual([
      "note",
      "bad",
      "now",
      "note",
    ]);
  });

  test.each([
    ["no events", []],
    ["only rests", [{ groups: [] }]],
    ["a grace note and pitches far out of range", [{ duration: 0 }, { groups: [pitches(1e9, -1e9)] }]],
    ["a note of endless length", [{ duration: 1e300 }]],
  ])("draws a score with %s", (_, events) => {
    const numbers = frame(timelineOf(events)).flatMap(({ args }) =>
      args.filter((arg) => typeof arg === "number"),
    );
    expect(numbers.length).toBeLessThan(1000);
    expect(numbers.filter((number) => !Number.isFinite(number))).toEqual([]);
  });

  test.each([
    [
      false,
      [
        [0, 60],
        [1, 60],
        [1, 72],
        [2, 72],
      ],
    ],
    [
      true,
      [
        [0, 60],
        [2, 72],
      ],
    ],
  ])("draws a multi in stages, or as a slide when glissando is %s", (glissando, expected) => {
    const points = [];
    const add = (x, y) => points.push([Math.round(x / 100), y]);
    const event = {
      kind: EventKind.MULTI,
      glissando,
      beat: 0,
      duration: 2,
      groups: [pitches(60), pitches(72)],
    };
    traceEvent({ moveTo: add, lineTo: add }, event, { x: (beat) => beat * 100, y: (note) => note }, 4);
    expect(points).toEqual(expected);
  });
});

test("the camera glides over a correction, comes to rest, and cuts across a jump", () => {
  const camera = new Camera();
  camera.follow(10, 0, 20);
  const step = camera.follow(11, 16, 20) - 10;
  expect(step).toBeGreaterThan(0);
  expect(step).toBeLessThan(0.2);
  camera.follow(11, 2000, 20);
  expect(camera.follow(11, 2016, 20)).toBe(11);
  expect(camera.follow(500, 2032, 20)).toBe(500);
});
