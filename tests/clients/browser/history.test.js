// The history, the offer to resume and a hub's overview in Chromium, against real servers.
import { readFileSync } from "node:fs";
import { TransportState } from "@colla/client";
import { expect, test } from "vitest";
import { startBroker } from "../support/broker.js";
import { useBrowser } from "../support/browser.js";
import { RealServer } from "../support/real-server.js";
import { STAGE_PIECE } from "../support/scores.js";

const open = useBrowser();

const listed = async (client) => (await client.listPerformances()).performances;
const rows = (view) => view.named("Performances").getByRole("listitem");

/** Steps through some events, and misses those between bar 1 and the cue in bar 3. */
async function perform(client, name) {
  await client.loadScore({ name, content: STAGE_PIECE });
  await client.transport("start");
  for (const step of ["nextevent", "nextevent", "nextaction", "nextevent"]) await client.command(step);
  await client.transport("stop");
  await expect.poll(async () => (await listed(client))[0]).toMatchObject({ scoreName: name, missed: 6n });
}

test("takes are searched, compared, played back, exported and deleted", async () => {
  const server = await RealServer.start();
  const client = await server.client();
  const history = await open.view(server, "/history");
  await history.shows("Performances", "Nothing has been performed yet");
  for (const name of ["<i>air.asco", "dance.asco", "dance.asco"]) await perform(client, name);
  await expect.poll(() => rows(history).count()).toBe(3);
  await history.shows("Performances", "<i>air.asco");

  await history.enter("Search", "dance");
  await expect.poll(() => rows(history).count()).toBe(2);
  await rows(history).first().getByRole("button").click();
  const [{ id }] = await listed(client);
  await history.shows("Take", id);
  await history.shows("Most missed", "Bar 2 4 missed Bar 1 2 missed");
  await rows(history).last().getByRole("checkbox").check();
  await history.shows("Most missed", "Bar 2 8 missed");
  expect(await history.named("Tempo curves").locator("path").count()).toBe(2);

  await history.press("Play back");
  await history.shows("Records", "lamp 3");

  const [download] = await Promise.all([history.page.waitForEvent("download"), history.press("Export CSV")]);
  let exported = "";
  for await (const chunk of client.exportPerformance(id, "csv")) exported += chunk;
  expect(download.suggestedFilename()).toBe(`dance-${id}.csv`);
  expect(readFileSync(await download.path(), "utf8")).toBe(exported);
  expect(exported).toContain("lamp");

  await history.press("Delete");
  await history.press("Delete for good");
  await expect.poll(() => rows(history).count()).toBe(1);
  expect((await listed(client)).map((take) => take.id)).not.toContain(id);
});

test("after a crash, the remote and the dashboard offer to resume", async () => {
  const server = await RealServer.start();
  const client = await server.client();
  await client.loadScore({ name: "piece.asco", content: STAGE_PIECE });
  await client.transport("startFrom", "Fugue");
  await client.transport("nextEvent");
  await expect.poll(async () => (await listed(client))[0]?.lastBeat).toBe(32);
  const remote = await open.view(server, "/remote");
  await remote.shows("Bar", "9");

  await server.kill();
  await server.run();
  const dashboard = await open(server);
  for (const view of [remote, dashboard]) await view.alerts("piece.asco was interrupted");
  await remote.press("Resume there");
  await dashboard.named("Interrupted performance").waitFor({ state: "detached" });
  await remote.shows("Label", "Fugue");
  await client.ready();
  expect((await client.getStatus()).transport).toBe(TransportState.FOLLOWING);
});

test("a hub shows its servers live, their displays and their history", async () => {
  const broker = await startBroker();
  const [hub, north] = await Promise.all([
    RealServer.hub("--nats", broker),
    ...["north", "south"].map((name) => RealServer.start("--nats", broker, "--name", name)),
  ]);
  const client = await north.client();
  await perform(client, "piece.asco");
  await client.transport("startFrom", "Chorale");
  await client.evaluate('display foyer text "Welcome"');

  const overview = await open.view(hub, "/");
  await overview.shows("Summary", "2 of 2 servers online");
  await overview.shows("north", "piece.asco BAR 5");
  const path = await overview.named("north").getByRole("link", { name: "foyer" }).getAttribute("href");
  expect(path).toBe("/display/foyer?server=north");
  const display = await open.view(hub, path);
  await display.shows("Bar", "5");
  await display.shows("Message", "Welcome");

  const history = await open.view(hub, "/history?server=north");
  await history.shows("Performances", "6 missed");
  await history.shows("Take", "north");

  await north.kill();
  await overview.shows("north", "Offline");
  await display.alerts("Offline");
});
