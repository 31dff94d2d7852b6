import type { Client, Plain, Unwatch } from "@colla/client";
import type { Series } from "../../plot/chart";
import { Trend } from "../../plot/trend";

// A score's globals that are watched unasked. Each change of a watched variable is a message.
const WATCHED_AT_FIRST = 24;
// Elements of a tab that are plotted, each as a line.
const MOST_LINES = 6;

const seconds = (): number => performance.now() / 1000;

/** Which variables are watched and which are plotted. A plot goes on while another workspace is open. */
export class Variables {
  plotted: string[] = $state.raw([]);
  #added: string[] = $state.raw([]);
  #removed: string[] = $state.raw([]);
  // eslint-disable-next-line svelte/prefer-svelte-reactivity -- the charts read it on their own clock
  readonly #plots = new Map<string, { trends: Trend[]; unwatch: Unwatch }>();
  readonly #client: Client;

  constructor(client: Client) {
    this.#client = client;
  }

  watched(globals: string[]): string[] {
    const names = [...this.#added, ...globals.slice(0, WATCHED_AT_FIRST), ...this.plotted];
    return names.filter((name, index) => names.indexOf(name) === index && !this.#removed.includes(name));
  }

  add(name: string): void {
    this.#added = [name, ...this.#added];
    this.#removed = this.#removed.filter((other) => other !== name);
  }

  remove(name: string): void {
    this.#removed = [...this.#removed, name];
    if (this.#plots.has(name)) this.togglePlot(name);
  }

  togglePlot(name: string): void {
    this.#plots.get(name)?.unwatch();
    if (!this.#plots.delete(name)) {
      const trends: Trend[] = [];
      const take = (value: Plain): void =>
        (Array.isArray(value) ? value.slice(0, MOST_LINES) : [value]).forEach((item, index) => {
          if (typeof item === "number" || typeof item === "boolean")
            (trends[index] ??= new Trend()).add(seconds(), Number(item));
        });
      this.#plots.set(name, { trends, unwatch: this.#client.watchVariable(name, take) });
    }
    this.plotted = [...this.#plots.keys()];
  }

  /** Empty while the variable has held no number. */
  series(name: string): Series[] {
    const trends = this.#plots.get(name)?.trends ?? [];
    return trends.flatMap((trend, index) => trend.series(trends.length > 1 ? `[${index}]` : "", seconds()));
  }
}
