import { Role, type Library_Entry } from "@colla/client";
import { getContext, setContext } from "svelte";
import { Editing } from "../editor/editing.svelte";
import type { Session } from "../state/session.svelte";
import { Microphone } from "./input/microphone.svelte";
import { Variables } from "./inspect/variables.svelte";
import { Loader } from "./load/loader.svelte";
import { Monitor } from "./monitor.svelte";

export const WORKSPACES = { perform: "Perform", score: "Score", inspect: "Inspect", setup: "Setup" };
export type Workspace = keyof typeof WORKSPACES;

/** What the dashboard keeps while its workspaces come and go. */
export class Workbench {
  workspace: Workspace = $state("perform");
  /** Where Start and Play begin, as typed. Empty is the top. */
  from: string = $state("");
  /** How the Perform workspace shows the score, once the user has chosen. */
  stage: string | undefined = $state();
  pieces: Library_Entry[] = $state.raw([]);

  readonly monitor: Monitor;
  readonly variables: Variables;
  readonly microphone: Microphone;
  readonly editing: Editing;
  readonly loader: Loader;

  private constructor(session: Session) {
    this.monitor = new Monitor(session);
    this.variables = new Variables(session.client);
    this.microphone = new Microphone(session);
    this.editing = new Editing(session.client);
    this.loader = new Loader(session, (piece) => this.editing.open(piece));
    this.readAddress();

    // A viewer who asked for the library would be refused every topic.
    $effect(() =>
      session.role < Role.OPERATOR
        ? undefined
        : session.client.watch("library", ({ pieces }) => (this.pieces = pieces)),
    );
    const scoreName = $derived(session.timeline?.score.name);
    $effect(() => {
      void scoreName;
      this.from = "";
      this.stage = undefined;
    });
  }

  /** Call it while a component is set up. It lasts as long as that component. */
  static open(session: Session): Workbench {
    return setContext(Workbench, new Workbench(session));
  }

  static current(): Workbench {
    return getContext(Workbench);
  }

  show(workspace: Workspace): void {
    location.hash = this.workspace = workspace;
  }

  readAddress(): void {
    const name = location.hash.slice(1);
    this.workspace = Object.hasOwn(WORKSPACES, name) ? (name as Workspace) : "perform";
  }
}
