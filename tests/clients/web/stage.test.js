// The reckoning behind the remote, the displays, the history and sharing.
import { Role } from "@colla/client";
import { secretIn } from "@web/access/keyring.ts";
import { linkTo, reachableUrls, tokensFor } from "@web/access/links.ts";
import { paintAt } from "@web/display/colour.ts";
import { countdownText } from "@web/display/time-left.ts";
import { missesByBar, passes, placeAt, ticks } from "@web/history/takes.ts";
import { nextCueEvent, placeBefore, placeName, typedPlaces } from "@web/remote/places.ts";
import { Guard, TapTempo } from "@web/remote/taps.ts";
import { Timeline } from "@web/score/timeline.ts";
import { countedBeat } from "@web/shell/counted-beat.ts";
import { displayPath, routeOf } from "@web/shell/route.ts";
import { describe, expect, test } from "vitest";

/** Sixteen quarter notes, with the label B at beat 6 and a cue at beat 10. Each bar has four. */
function timelineOf(barNames = []) {
  const events = Array.from({ length: 16 }, (_, beat) => ({
    beat,
    duration: 1,
    groups: [],
    labels: beat === 6 ? ["B"] : [],
    actions: beat === 10 ? [{ name: "lamp", kind: "message", children: [] }] : [],
  }));
  const bars = barNames.map((name, index) => ({ name, beat: 4 * index, duration: 4, unit: 1 }));
  return new Timeline({ events, bars });
}
const barred = timelineOf(["1", "2", "2", "3a"]);

describe("an address", () => {
  test.each([
    ["/", { view: "home" }],
    ["/remote/", { view: "remote" }],
    ["/remote/x", { view: "unknown" }],
    ["/display", { view: "display", name: "" }],
    ["/display/100%", { view: "display", name: "100%" }],
    [displayPath("a/b? #é", "hall & yard"), { view: "display", name: "a/b? #é", server: "hall & yard" }],
  ])("%s", (path, route) => expect(routeOf(new URL(path, "http://localhost"))).toEqual(route));
});

describe("the remote", () => {
  test("names places as a musician would", () => {
    expect([0, 4, 6, 9].map((beat) => placeName(barred, beat))).toEqual([
      "Top",
      "Bar 2",
      "B",
      "Bar 2, beat 2",
    ]);
    expect([4, 6, 16].map((beat) => placeName(barred, beat, "to"))).toEqual(["End of bar 1", "B", "End"]);
    expect(placeName(timelineOf(), 2.5)).toBe("Beat 2.5");
  });

  test("finds each pass of a repeated bar, and a lettered one by its number", () => {
    expect(typedPlaces(barred, "2", "from")).toEqual([
      { name: "Bar 2, pass 1", beat: 4 },
      { name: "Bar 2, pass 2", beat: 8 },
    ]);
    expect(typedPlaces(barred, "3", "to")).toEqual([{ name: "Bar 3a", beat: 16 }]);
    expect(typedPlaces(barred, "", "from")).toEqual([]);
    expect(["7", "17", "x"].map((typed) => typedPlaces(timelineOf(), typed, "from").length)).toEqual([
      1, 0, 0,
    ]);
  });

  test("goes back to the bar line, and from there to the one before", () => {
    expect([10, 8.5, 8, 0].map((beat) => placeBefore(barred, beat))).toEqual([8, 4, 4, 0]);
    expect([12, 6].map((beat) => placeBefore(timelineOf(), beat))).toEqual([6, 0]);
  });

  test("knows the next cue, even while the run waits on it", () => {
    expect(nextCueEvent(barred, { beat: 10, event: 9 }).beat).toBe(10);
    expect(nextCueEvent(barred, { beat: 10 }).beat).toBe(10);
    expect(nextCueEvent(barred, { beat: 10, event: 10 })).toBeUndefined();
  });

  test("takes a double tap for one", () => {
    const guard = new Guard();
    expect([0, 120, 499, 500].map((time) => guard.admits(time))).toEqual([true, false, false, true]);
  });

  test("counts a tempo from the third tap, ignores a bounce, and starts afresh after a rest", () => {
    const taps = new TapTempo();
    const tempos = [0, 500, 540, 1000, 9000, 10_000, 11_000].map((time) => taps.tap(time));
    expect(tempos).toEqual([undefined, undefined, undefined, 120, undefined, undefined, 60]);
  });
});

describe("a display", () => {
  test("fades on the server's clock, with ink that stays legible", () => {
    const fading = { fadedFrom: "", colour: "#ffff00", colourTime: 10, fade: 4 };
    expect([9, 11, 99].map((time) => paintAt(fading, time))).toEqual([
      { ground: "rgb(0 0 0)", ink: undefined },
      { ground: "rgb(64 64 0)", ink: "#fff" },
      { ground: "rgb(255 255 0)", ink: "#000" },
    ]);
    expect(paintAt({ ...fading, colour: "url(x)" }, 99).ground).toBe("rgb(0 0 0)");
  });

  test("stays in its bar through a fermata, but shows the bar that a run waits to start from", () => {
    const at = (moving) => barred.barAt(countedBeat({ moving, limit: 4 }, 4));
    expect(at(true)).toMatchObject({ index: 0, count: 4 });
    expect(at(false)).toMatchObject({ index: 1, count: 1 });
  });

  test("counts down so that zero is the cue", () => {
    expect([0, 0.01, 9.9, 9.95, 59.5, 125].map(countdownText)).toEqual([
      "0.0",
      "0.1",
      "9.9",
      "10",
      "1:00",
      "2:05",
    ]);
  });
});

describe("a take", () => {
  const steps = [
    { t: 1, index: 4, beat: 4, tempo: 120 },
    { t: 3, index: 5, beat: 5, tempo: 60 },
    { t: 9, index: 0, beat: 0, tempo: 60 },
  ];

  test("is played back at its tempo, and waits where the musician did", () => {
    expect([0, 1.25, 2.9, 8, 9.5].map((t) => placeAt(steps, t, barred).beat)).toEqual([4, 4.5, 5, 6, 0.5]);
  });

  test("has a curve for each pass", () => {
    expect(passes(steps).map((pass) => pass.length)).toEqual([2, 1]);
    expect(ticks(57, 83, 4)).toEqual([50, 60, 70, 80, 90]);
  });

  test("has its missed events summed by bar, or by four beats", () => {
    const takes = [[5, 6], [7]].map((beats) => ({
      performance: { misses: beats.map((beat) => ({ beat, count: 2 })) },
    }));
    expect(missesByBar(takes, barred)).toMatchObject([{ name: "Bar 2", counts: [4, 2], total: 6 }]);
    expect(missesByBar(takes)).toMatchObject([{ name: "Beats 4 to 8" }]);
  });
});

describe("a shared link", () => {
  test("never names loopback", () => {
    const access = { urls: ["http://192.0.2.1:7400"] };
    expect(reachableUrls(access, "http://localhost:7400")).toEqual(access.urls);
    expect(reachableUrls({ urls: [] }, "http://[::1]:7400")).toEqual([]);
    expect(reachableUrls(access, "https://hall.test")).toEqual(["https://hall.test", ...access.urls]);
  });

  test("never carries a higher role than its view needs", () => {
    const author = { label: "author", role: Role.AUTHOR, secret: "a" };
    const viewer = { label: "viewer", role: Role.VIEWER, secret: "v-1_" };
    const access = { grants: [viewer, author], tokens: [viewer, author] };
    expect(tokensFor(access, Role.OPERATOR)).toEqual([]);
    expect(tokensFor(access, Role.VIEWER)).toEqual([viewer]);
    expect(secretIn(linkTo("http://hall.test/", "/remote", viewer))).toBe("v-1_");
  });
});
