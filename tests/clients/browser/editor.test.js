// The dashboard's library and editor in Chromium, against build/colla.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { duet, goTo, midiFile, notes, PIECE, titled, withPiece } from "../support/dashboard.js";
import { RealServer } from "../support/real-server.js";

const open = useBrowser();
const SHORT = "$level := 1\nNOTE C4 1 Opening\n  lamp 1 red\nNOTE D4 1\nNOTE E4 1\nNOTE F4 1\nNOTE G4 1\n";
const PATH = "data/library/piece/piece.asco";

async function inEditor(content = SHORT) {
  const { server, client, dashboard } = await withPiece(open, content);
  await goTo(dashboard, "Score");
  const editor = dashboard.named("Score text");
  await editor.waitFor();
  const append = async (text) => {
    await editor.press("Control+End");
    await dashboard.page.keyboard.insertText(text);
  };
  const onDisk = () => readFileSync(join(server.folder, PATH), "utf8");
  return { server, client, dashboard, editor, append, onDisk };
}

describe("the library", () => {
  test("keeps a broken score while the old one goes on, and leads to its fault", async () => {
    const { server, dashboard } = await withPiece(open);
    await dashboard.press("Play");
    await dashboard.drop(server.write("broken.asco", "NOTE C4 1\n\tNOTE H4 1\n"));
    await dashboard.alerts("broken.asco was not loaded");
    await dashboard.shows("Diagnostics", "broken.asco:2:7 error:");
    await titled(dashboard, "piece.asco");
    await dashboard.moves();

    await dashboard.named("Diagnostics").getByRole("button").click();
    await dashboard.shows("Check", "1 error");
    await dashboard.page.keyboard.insertText("B4");
    await dashboard.shows("Check", "No errors");
    await dashboard.press("Save and load");
    await titled(dashboard, "broken.asco");
    await dashboard.shows("Pieces", "broken loaded piece");
  });

  test("takes a folder with inserts, asks what it cannot know, and loses no piece", async () => {
    const server = await RealServer.start();
    const client = await server.client();
    const dashboard = await open(server);
    server.write("work/lib/notes.asco", Buffer.from('\ufeffNOTE C4 1 "Thème"\r\n', "utf16le"));
    await dashboard.drop(dirname(server.write("work/main.asco", '@insert "lib/notes.asco"\n')));
    await dashboard.shows("Label", "Thème");
    await goTo(dashboard, "Score");
    await dashboard.press("lib/notes.asco");
    await dashboard.shows("Score text", '"Thème"');

    server.write("concert/first.asco", notes(1));
    await dashboard.pick("Load folder", dirname(server.write("concert/main.asco", notes(2))));
    await dashboard.press("concert/main.asco");
    await dashboard.press("Keep both");
    await dashboard.shows("Pieces", "main main 2 loaded");
    await dashboard.pick("Load score", server.write("main.asco", notes(3)));
    await dashboard.press("Replace");
    await expect.poll(async () => (await client.getScore()).events.length).toBe(3);

    await dashboard.drop(server.write("tune.mid", midiFile([57, 59, 62, 64])));
    await dashboard.press("Load it as a score");
    await titled(dashboard, "tune.mid");

    await dashboard.enter("Name of a new piece", "sketch");
    await dashboard.shows("Score text", "print hello");
    await dashboard.enter("Name of a new file", "cues.asco");
    await dashboard.shows("The piece's files", "sketch.asco main cues.asco");
    await dashboard.press("Delete the piece");
    await dashboard.press("Move to the trash");
    await expect
      .poll(async () => (await client.listPieces()).map(({ name }) => name))
      .toEqual(["main", "main 2", "tune"]);
  });

  test("changes an import's parts, and copies it to a score that can be edited", async () => {
    const server = await RealServer.start();
    const client = await server.client();
    await client.addPiece({ name: "duet.musicxml", content: duet(2) });
    const dashboard = await open(server);
    await dashboard.press("Open the library");
    await dashboard.shows("Saving", "Read-only");
    await dashboard.named("Cello").getByLabel("Follow").check();
    await dashboard.named("Flute").getByLabel("Leave out").check();
    await dashboard.press("Load with these parts");
    await titled(dashboard, "duet.musicxml");
    expect((await client.getPiece("duet")).parts).toMatchObject({ follow: ["2"], accompany: ["none"] });

    await dashboard.shows("Score text", "NOTE C3");
    await dashboard.press("Copy to a new piece");
    await dashboard.shows("Saving", "Saved");
    await dashboard.shows("Check", "No errors");
    expect((await client.getPiece("duet 2")).files[0].text).toContain("NOTE C3");
  });
});

describe("the editor", () => {
  test("highlights, completes, checks, runs a selection and marks the present event", async () => {
    const { client, dashboard, editor, append, onDisk } = await inEditor();
    const { keyboard } = dashboard.page;
    const colour = (text) =>
      editor
        .getByText(text, { exact: true })
        .first()
        .evaluate((word) => getComputedStyle(word).color);
    expect(new Set(await Promise.all(["NOTE", "Opening", "lamp", "$level"].map(colour))).size).toBe(4);

    await append("  bell ");
    await keyboard.type("$lev");
    await dashboard.page.getByRole("option", { name: "$level" }).click();
    await keyboard.type(" @sqr");
    await dashboard.page.getByRole("option", { name: "@sqrt" }).click();
    await keyboard.insertText("(9");
    await dashboard.shows("Check", "1 error");
    await editor
      .page()
      .locator(".cm-lintRange-error, .cm-lintPoint-error")
      .first()
      .waitFor({ state: "attached" });
    await keyboard.insertText(")");
    await dashboard.shows("Check", "No errors");

    const heard = [];
    client.watch("messages", (message) => heard.push(message));
    await client.transport("start");
    await keyboard.press("Control+Enter");
    await expect.poll(() => heard).toEqual([{ to: "bell", args: [1, 3] }]);

    await editor.press("Control+Home");
    await keyboard.insertText("; two\n; more lines\n");
    await client.transport("nextEvent");
    await client.transport("nextEvent");
    await expect.poll(() => editor.locator("[aria-current]").innerText()).toBe("NOTE D4 1");

    await keyboard.press("Control+s");
    await dashboard.shows("Saving", "Saved");
    expect(onDisk()).toBe(`; two\n; more lines\n${SHORT}  bell $level @sqrt(9)`);
    await dashboard.press("Reload");
    await expect.poll(async () => (await client.getScore()).events[0].place.line).toBe(4);
  });

  test("loses no edit to a reload, to being offline, to a restart or to another editor", async () => {
    const { server, dashboard, editor, append, onDisk } = await inEditor();
    await append("; before the reload\n");
    await dashboard.page.reload();
    await dashboard.shows("Score text", "; before the reload");

    await server.kill();
    await dashboard.alerts("Offline");
    await append("; offline\n");
    expect(await dashboard.button("Save").isDisabled()).toBe(true);
    const theirs = SHORT.replace("lamp 1 red", "lamp 1 green");
    server.write(PATH, theirs);
    await server.run();
    await dashboard.alerts("Someone else has changed this file");
    expect(onDisk()).toBe(theirs);

    await dashboard.button("Take theirs").first().click();
    await dashboard.press("Save this version");
    await dashboard.shows("Saving", "Saved");
    expect(onDisk()).toBe(`${theirs}; before the reload\n; offline\n`);
    expect(
      await dashboard.page.evaluate(() => Object.keys(localStorage).filter((key) => key.includes("draft"))),
    ).toEqual([]);

    await append("; discarded\n");
    await dashboard.press("Discard");
    await dashboard.shows("Saving", "Saved");
    await editor.press("Control+z");
    await dashboard.shows("Score text", "; discarded");
    await (await server.client()).deletePiece("piece");
    await dashboard.press("Copy to a new piece");
    await expect.poll(onDisk).toContain("; discarded");
  });

  test("follows the disk when asked, until the concert lock stops reloads and edits", async () => {
    const { server, client, dashboard, append } = await inEditor(PIECE);
    const events = async () => (await client.getScore()).events.length;
    await goTo(dashboard, "Setup");
    await dashboard.page.getByRole("switch", { name: "Reload on change" }).click();
    server.write(PATH, notes(2));
    await expect.poll(events).toBe(2);

    await dashboard.press("Concert lock");
    await dashboard.shows("Outputs", "The concert lock is on");
    server.write(PATH, `; on disk\n${notes(3)}`);
    await goTo(dashboard, "Score");
    await dashboard.shows("Score text", "; on disk");
    await dashboard.shows("Conditions", "has changed");
    await append("; typed");
    expect(await dashboard.text("Score text")).not.toContain("; typed");
    expect(await dashboard.button("Load again").isDisabled()).toBe(true);
    expect(await dashboard.button("Reload").getAttribute("title")).toBe("The concert lock is on");
    expect(await events()).toBe(2);

    await dashboard.press("Concert lock");
    await expect.poll(events).toBe(3);
  });
});
