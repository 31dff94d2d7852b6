import { CompletionContext } from "@codemirror/autocomplete";
import { EditorState, Text } from "@codemirror/state";
import { Severity } from "@colla/client";
import { complete } from "@web/editor/completion";
import { DraftSlot, storedDrafts } from "@web/editor/drafts";
import { scoreLanguage } from "@web/editor/language";
import { lineFinder, marksOf } from "@web/editor/places";
import { afterEach, describe, expect, test, vi } from "vitest";

function tokens(text) {
  const found = [];
  const enter = ({ name, from, to }) =>
    void (name !== "Document" && found.push(`${name} ${text.slice(from, to)}`));
  scoreLanguage.parser.parse(text).iterate({ enter });
  return found.filter((token) => !/^(operator|bracket)/.test(token));
}

test.each([
  [
    "note -A4+50 3/2 theme @fermata ; held",
    ["heading note", "atom -A4+50", "number 3/2", "labelName theme", "modifier @fermata", "comment ; held"],
  ],
  [
    '250 ms lamp1 note "a;b" $x',
    ["number 250", "number ms", "macroName lamp1", 'string "a;b"', "variableName $x"],
  ],
  ["GROUP fade { ::swell(@sin(1)) }", ["keyword GROUP", "macroName ::swell", "macroName @sin", "number 1"]],
  ["/* NOTE\nC4 */ bell", ["comment /* NOTE", "comment C4 */", "macroName bell"]],
  ["box a [2s .. 30s]", ["keyword box", "number 2s", "number 30s"]],
])("highlights %j", (text, expected) => {
  expect(tokens(text)).toEqual(expected);
});

test("highlighting gets through any text", () => {
  let seed = 1;
  const signs = [...'aN1 .-:=/*\\"$@{}();\né曲'];
  const text = Array.from(
    { length: 5000 },
    () => signs[(seed = (seed * 48271) % 2147483647) % signs.length],
  ).join("");
  expect(scoreLanguage.parser.parse(text).length).toBe(text.length);
});

test.each([
  ["$gain := 1\nlamp $g", "$gain"],
  ["lamp $g", "$fromInsert"],
  ["lamp $R", "$RT_TEMPO"],
  ["lamp @s", "@sort"],
  ["group @t", "@tight"],
  ["@proc_def ::swell() {}\n::s", "::swell"],
  ["antescofo::te", "antescofo::tempolock"],
  ["reverb 1\n  1/2 re", "reverb"],
  ["NOTE C4 1 Coda\nNOTE D4 1 @jump C", "Coda"],
  ["CH", "CHORD"],
  ["; lamp $g", undefined],
  ['lamp "$g', undefined],
  ["NOTE C4 1 Ver", undefined],
])("completes %j with %s", (doc, expected) => {
  const known = {
    functions: [{ name: "@sort", signature: "@sort(tab)", summary: "" }],
    others: ["$fromInsert := 1"],
  };
  const result = complete(new CompletionContext(EditorState.create({ doc }), doc.length, false), known);
  if (expected) expect(result.options.map(({ label }) => label)).toContain(expected);
  else expect(result).toBeNull();
});

test("a fault is marked by characters, and one in an insert where this file leads to it", () => {
  const place = (file, line, column, length) => ({ file, line, column, length });
  const diagnostics = [
    { severity: Severity.WARNING, text: "odd", place: place("a", 2, 3, 3), notes: [] },
    {
      severity: Severity.ERROR,
      text: "bad",
      place: place("b", 9, 1, 1),
      notes: [{ place: place("a", 1, 1, 7) }],
    },
    { severity: Severity.ERROR, text: "elsewhere", place: place("b", 1, 1, 1), notes: [] },
    { severity: Severity.ERROR, text: "past the end", place: place("a", 7, 70, 1), notes: [] },
  ];
  expect(marksOf(diagnostics, "a", Text.of(["@insert", "𝄞 odd"]))).toEqual([
    { from: 11, to: 14, severity: "warning", message: "odd" },
    { from: 0, to: 7, severity: "error", message: "b:9:1: bad" },
    { from: 14, to: 14, severity: "error", message: "past the end" },
  ]);
});

test("a line of the loaded text is found again after edits, unless it was removed", () => {
  const edited = "; new\nalpha\nbravo 2\ndelta";
  const find = lineFinder("alpha\nbravo\nxxxxxxxx\ndelta", edited);
  const lineAt = (offset) => offset && Text.of(edited.split("\n")).lineAt(offset).text;
  expect([1, 2, 3, 4, 5].map(find).map(lineAt)).toEqual(["alpha", "bravo 2", undefined, "delta", undefined]);
});

describe("drafts", () => {
  const draft = (text, time) => ({ piece: "p", file: "f", base: "1", text, time });
  const texts = () => storedDrafts().map(({ draft }) => draft.text);
  function useStorage(room = Infinity) {
    const items = new Map([["colla.draft.1.broken", "{"]]);
    vi.stubGlobal("localStorage", {
      get length() {
        return items.size;
      },
      key: (index) => [...items.keys()][index],
      getItem: (key) => items.get(key) ?? null,
      removeItem: (key) => items.delete(key),
      setItem(key, value) {
        if (value.length > room) throw new Error("full");
        items.set(key, value);
      },
    });
  }
  afterEach(() => vi.unstubAllGlobals());

  test("of two tabs that took up the same one do not replace or remove each other", () => {
    useStorage();
    const first = new DraftSlot();
    first.write(draft("shared", 1));
    const [second, third] = [storedDrafts()[0].slot, storedDrafts()[0].slot];
    second.write(draft("second", 2));
    first.write(draft("first", 3));
    third.clear();
    expect(texts()).toEqual(["first", "second"]);
    second.clear();
    expect(texts()).toEqual(["first"]);
  });

  test("say when the storage is full, and keep the last that fitted", () => {
    useStorage(100);
    const slot = new DraftSlot();
    expect([slot.write(draft("short", 1)), slot.write(draft("long".repeat(50), 2))]).toEqual([true, false]);
    expect(texts()).toEqual(["short"]);
  });
});
