import type { PerformanceSummary } from "@colla/client";
import { Timeline } from "../score/timeline";
import type { Session } from "../state/session.svelte";
import { TAKE_COLOURS, type Take } from "./takes";

// Performances in a page of the list, and the most that the server gives at once.
const PAGE = 50;
const LARGEST_PAGE = 500;

/** The list of performances, and those of them that are on show. A late answer never replaces a newer one. */
export class Archive {
  /** Undefined until the first answer. */
  list: PerformanceSummary[] | undefined = $state.raw();
  /** The cursor of the following page; empty when the list is whole. */
  next: string = $state("");
  /** The one that is open, then those compared with it. */
  takes: Take[] = $state.raw([]);

  readonly #session: Session;
  #query: { search: string; server?: string } = { search: "" };
  #listings = 0;
  #openings = 0;

  constructor(session: Session) {
    this.#session = session;
  }

  find(search: string, server: string | undefined): Promise<void> {
    // The same search again keeps the pages that were added to it.
    const shown = search === this.#query.search ? (this.list?.length ?? 0) : 0;
    this.#query = { search, server };
    return this.#fetch([], "", Math.min(LARGEST_PAGE, Math.max(PAGE, shown)));
  }

  more(): Promise<void> {
    return this.#fetch(this.list ?? [], this.next, PAGE);
  }

  /** Shows a take. Those that it was compared with stay, if it is among them. */
  async open(id: string): Promise<void> {
    const opening = ++this.#openings;
    const take = await this.#take(id);
    if (!take || opening !== this.#openings) return;
    const known = this.takes.find(({ summary }) => summary.id === take.summary.id);
    this.takes = known
      ? [{ ...take, colour: known.colour }, ...this.takes.filter((each) => each !== known)]
      : [take];
  }

  async compare(id: string): Promise<void> {
    const take = await this.#take(id);
    const colour = TAKE_COLOURS.find((each) => !this.takes.some((other) => other.colour === each));
    if (take && colour && !this.shown(id)) this.takes = [...this.takes, { ...take, colour }];
  }

  shown(id: string): Take | undefined {
    return this.takes.find(({ summary }) => summary.id === id);
  }

  hide(id: string): void {
    this.takes = this.takes.filter(({ summary }) => summary.id !== id);
  }

  async delete(id: string): Promise<void> {
    if (!(await this.#session.attempt(this.#session.client.deletePerformance(id)))) return;
    this.list = this.list?.filter((summary) => summary.id !== id);
    this.hide(id);
  }

  async #fetch(before: PerformanceSummary[], cursor: string, limit: number): Promise<void> {
    const listing = ++this.#listings;
    const page = await this.#answer(this.#session.client.listPerformances({ ...this.#query, cursor, limit }));
    if (!page || listing !== this.#listings) return;
    this.list = [...before, ...page.performances];
    this.next = page.next;
  }

  async #take(id: string): Promise<Take | undefined> {
    const performance = await this.#answer(this.#session.client.getPerformance(id));
    if (!performance?.summary) return undefined;
    const timeline = performance.score && new Timeline(performance.score);
    return { summary: performance.summary, performance, timeline, colour: TAKE_COLOURS[0] as string };
  }

  async #answer<Result>(request: Promise<Result>): Promise<Result | undefined> {
    try {
      return await request;
    } catch (error) {
      this.#session.notify((error as Error).message);
      return undefined;
    }
  }
}
