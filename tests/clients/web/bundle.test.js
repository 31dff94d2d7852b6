import { Blob } from "node:buffer";
import { Bundle, LARGEST_UPLOAD } from "@web/score/bundle";
import { expect, test } from "vitest";

const bundle = (files) =>
  new Bundle(
    Object.entries(files).map(([path, content]) => ({
      path,
      file: content.size ? content : new Blob([content]),
    })),
  );
const names = async (files, path) => (await bundle(files).read(path)).flat().map(({ name }) => name);

const project = {
  "p/lib/macros.asco": "@insert_once tables.inc",
  "p/lib/tables.inc": "",
  "p/piece.asco": '@INSERT "lib/macros.asco"\nNOTE C4 1\n play "bell.wav"\n $t := @read_file("notes.json")',
  "p/notes.json": "[]",
  "p/bell.wav": "RIFF",
  "p/README.txt": "Open piece.asco",
  "p/._piece.asco": "",
  "p/.git/piece.asco": "",
};

test("the main score is the one that no other inserts", async () => {
  expect(await bundle(project).candidates()).toEqual(["p/piece.asco"]);
});

test("only what the score names goes with it, and no sound", async () => {
  expect(await names(project, "p/piece.asco")).toEqual([
    "p/piece.asco",
    "p/lib/macros.asco",
    "p/notes.json",
    "p/lib/tables.inc",
  ]);
});

test.each([
  ["two pieces", { "b.asco": "", "a.asco": "; @insert b.asco" }, ["a.asco", "b.asco"]],
  ["a main score saved as text", { "main.txt": "@insert lib.asco", "lib.asco": "" }, ["main.txt"]],
  ["MusicXML beside its MIDI and a note", { "a.mxl": "", "a.mid": "", "read me.txt": "" }, ["a.mxl"]],
  ["MIDI alone", { "a.mid": "", "a.wav": "" }, ["a.mid"]],
  ["a score that plays a MIDI file", { "a.asco": 'play "a.mid"', "a.mid": "" }, ["a.asco"]],
  ["a name with no extension", { piece: "NOTE C4 1" }, ["piece"]],
  ["names with no Latin letter", { "曲.asco": '@insert "主題.asco"', "主題.asco": "" }, ["曲.asco"]],
  ["names with signs", { "a (2.asco": '@insert "b+[.asco"', "b+[.asco": "" }, ["a (2.asco"]],
  ["a circle", { "a.asco": "@insert b.asco", "b.asco": "@insert a.asco" }, ["a.asco", "b.asco"]],
])("the candidates among %s", async (_, files, candidates) => {
  expect(await bundle(files).candidates()).toEqual(candidates);
});

const text = 'NOTE C4 1\r@insert "thème.asco"\r';
test.each([
  ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
  ["Latin-1", Buffer.from(text, "latin1")],
  ["UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ["non-breaking spaces", Buffer.from(text.replace('insert "', 'insert\u00a0"'))],
])("a score in %s finds its insert, and keeps its bytes", async (_, bytes) => {
  const insert = "thème.asco".normalize("NFD");
  const files = bundle({ "main.asco": bytes, [insert]: "" });
  expect(await files.candidates()).toEqual(["main.asco"]);
  const [main, inserts] = await files.read("main.asco");
  expect(main.content).toEqual(new Uint8Array(bytes));
  expect(inserts).toMatchObject([{ name: insert }]);
});

test("recordings alone, and a file that is too large, are refused with the reason", async () => {
  await expect(bundle({ "take.WAV": "", "photo.png": "" }).candidates()).rejects.toThrow("drop it by itself");
  await expect(bundle({ "big.asco": { size: LARGEST_UPLOAD + 1 } }).read("big.asco")).rejects.toThrow(
    "big.asco is too large",
  );
});
