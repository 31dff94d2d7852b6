import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

const DESKTOP = { viewport: { width: 1280, height: 800 } };

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const paths = ["chromium", "chromium-browser"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? paths.find(existsSync);
  if (!found) throw new Error("chromium is not on PATH; install it, or name a browser in CHROMIUM");
  return found;
}

/**
 * Starts one browser for a test file. Returns a function that opens the dashboard of a server. Its
 * `view` opens any address, and waits for nothing; `prepare` is given the page first.
 */
export function useBrowser(extraFlags = []) {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: [...FLAGS, ...extraFlags] });
  });
  afterAll(() => browser?.close());

  async function view(server, path, { prepare, ...options } = DESKTOP) {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(60_000);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on(
      "console",
      (message) => message.text().includes("Content Security Policy") && faults.push(message.text()),
    );
    page.on(
      "request",
      (request) =>
        request
          .url()
          .replace(/^blob:/, "")
          .startsWith(server.url) || faults.push(`fetched ${request.url()}`),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await prepare?.(page);
    await page.goto(server.url + path);
    return new View(page);
  }

  async function open(server, options) {
    const dashboard = await view(server, "", options);
    await dashboard.shows("Connection", "Online");
    return dashboard;
  }
  return Object.assign(open, { view });
}

/** The page as a user meets it: by roles and names. */
class View {
  constructor(page) {
    this.page = page;
  }

  named = (name) => this.page.getByLabel(name, { exact: true });
  button = (name) => this.page.getByRole("button", { name, exact: true });
  press = (name) => this.button(name).click();
  text = async (name) => (await this.named(name).innerText()).replace(/\s+/g, " ");
  number = async (name) => Number(await this.text(name));
  shows = (name, text) => expect.poll(() => this.text(name)).toContain(text);
  alerts = (text) => this.page.getByRole("alert").filter({ hasText: text }).waitFor();
  titled = (name) => this.page.getByRole("heading", { name, exact: true }).waitFor();

  async enter(name, text) {
    await this.named(name).focus();
    await this.named(name).fill(text);
    await this.named(name).press("Enter");
  }

  async pick(button, paths) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.press(button)]);
    await chooser.setFiles(paths);
  }

  /** Drags files or folders from the disk onto the page. */
  async drop(...files) {
    const input = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await input.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
    }
  }

  /** Waits until the beat has gone on, and the roll's picture with it. */
  async moves() {
    const picture = () =>
      this.named("Piano roll")
        .locator("canvas")
        .first()
        .evaluate((canvas) => canvas.toDataURL());
    const [beat, before] = [await this.number("Beat"), await picture()];
    await expect.poll(() => this.number("Beat")).toBeGreaterThan(beat);
    await expect.poll(async () => (await picture()) !== before).toBe(true);
  }
}
