// Tokens and sharing in Chromium, against a real server that requires them.
import { encode } from "uqr";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { RealServer } from "../support/real-server.js";
import { STAGE_PIECE } from "../support/scores.js";

const open = useBrowser(["--host-resolver-rules=MAP hall.test 127.0.0.1", "--no-proxy-server"]);

async function guarded() {
  const server = await RealServer.start("--require-tokens");
  const author = await server.client({ token: server.token("author") });
  await author.loadScore(STAGE_PIECE);
  return { server, author };
}

test("a link's token leaves the address, outlives a reload, and is asked for again when revoked", async () => {
  const { server, author } = await guarded();
  const remote = await open.view(server, `/remote#token=${server.token("operator")}`);
  await remote.press("Start");
  await remote.shows("Connection", "Online");
  expect(remote.page.url()).toBe(`${server.url}/remote`);
  await remote.page.reload();
  await remote.press("Stop everything");
  await remote.shows("State", "Stopped");

  await author.revokeToken("operator");
  await remote.titled("This server needs a token");
  await remote.enter("Token or link", "not a token");
  await remote.alerts("neither a token nor a link");
  await remote.enter("Token or link", `${server.url}/#token=${server.token("viewer")}`);
  await remote.shows("Connection", "Online");
  await remote.page.getByText("View only").waitFor();
  expect(await remote.button("Start").isDisabled()).toBe(true);
});

test("the dashboard shares each view with its role, and manages tokens", async () => {
  const { server, author } = await guarded();
  const dashboard = await open.view(server, "/");
  await dashboard.enter("Token or link", server.token("author"));
  await dashboard.press("Share");
  const dialog = dashboard.page.getByRole("dialog", { name: "Share" });
  const link = () => dialog.getByRole("link").first().getAttribute("href");
  const choose = (view) => dialog.getByRole("button", { name: view, exact: true }).click();

  await expect.poll(link).toBe(`${server.url}/remote#token=${server.token("operator")}`);
  await dialog.getByText("listens on this computer only").waitFor();
  await choose("Display");
  await dialog.getByLabel("Name", { exact: true }).fill("stage left");
  await expect.poll(link).toBe(`${server.url}/display/stage%20left#token=${server.token("viewer")}`);

  await choose("Remote");
  await dashboard.enter("Label of a new token", "Violin");
  await dialog.getByRole("combobox", { name: "Token" }).selectOption("Violin");
  await expect.poll(link).toContain(server.token("Violin"));
  await dashboard.press("Revoke Violin");
  await dashboard.press("Cut off Violin");
  await expect
    .poll(async () => (await author.getAccess()).tokens.map(({ label }) => label))
    .not.toContain("Violin");
  await expect.poll(link).toContain(server.token("operator"));
});

test("the QR code holds the link, at the address that other devices use", async () => {
  // The name leads to loopback, in this browser alone.
  const server = await RealServer.start("--require-tokens", "--allow-host", "hall.test");
  const hall = { url: server.url.replace("127.0.0.1", "hall.test") };
  const dashboard = await open.view(hall, `/#token=${server.token("author")}`);
  await dashboard.press("Share");
  const drawn = await dashboard.named("QR code of the remote").locator("path").getAttribute("d");
  const { data } = encode(`${hall.url}/remote#token=${server.token("operator")}`, { ecc: "M", border: 4 });
  expect([...drawn.matchAll(/M(\d+ \d+)/g)].map(([, place]) => place)).toEqual(
    data.flatMap((row, y) => row.flatMap((dark, x) => (dark ? `${x} ${y}` : []))),
  );
});
