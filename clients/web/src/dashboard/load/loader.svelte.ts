import { CollaError, type Diagnostic, type Parts, type Roles, type ScoreFile } from "@colla/client";
import { Bundle, bytesOf, IMPORTED, LARGEST_UPLOAD, MIDI, SOUND, tooLarge } from "../../score/bundle";
import type { PickedFile } from "../../score/picked-files";
import type { Session } from "../../state/session.svelte";
import { baseName, stem, unusedName } from "../../text/format";

// Milliseconds allowed for sending a recording over a slow network.
const UPLOAD_TIME = 300_000;

type Act = () => Promise<void>;

/** What the last load leaves for the user to read or decide. */
export type Report =
  | { outcome: "loaded" | "refused"; name: string; piece: string | undefined; diagnostics: Diagnostic[] }
  | { outcome: "question"; text: string; answers: { text: string; act: Act }[] }
  | { outcome: "parts"; name: string; parts: Parts; act: (roles: Roles) => Promise<void> };

interface Source {
  main: ScoreFile;
  inserts: ScoreFile[];
  parts?: Roles;
}

/** Takes the user's files to the server: a score to the library and the engine, a recording to the input. */
export class Loader {
  report: Report | undefined = $state.raw();
  readonly #session: Session;
  readonly #onadded: (piece: string) => void;

  constructor(session: Session, onadded: (piece: string) => void) {
    this.#session = session;
    this.#onadded = onadded;
  }

  open(files: PickedFile[] | Promise<PickedFile[]>): void {
    this.answer(() => this.#open(files));
  }

  /** Loads a piece of the library or, with an empty name, the loaded score again. */
  load(piece: string): void {
    this.answer(() => this.#loadPiece(piece));
  }

  answer(act: Act): void {
    this.report = undefined;
    void this.#session.attempt(act());
  }

  async sendRecording(name: string, file: Blob): Promise<void> {
    if (file.size > LARGEST_UPLOAD) throw tooLarge(name);
    const value = { path: baseName(name), data: await bytesOf(file) };
    await this.#session.client.request(
      "selectInput",
      { kind: { case: "file", value } },
      { timeout: UPLOAD_TIME },
    );
  }

  async #open(picked: PickedFile[] | Promise<PickedFile[]>): Promise<void> {
    // Reading takes time, in which the connection could return and carry the load late.
    if (!this.#session.online) throw new Error("not connected to the server, so nothing was loaded");
    const files = await picked;
    const alone = files.length === 1 ? files[0] : undefined;
    if (alone && SOUND.test(alone.path)) return this.sendRecording(alone.path, alone.file);
    if (!alone || !MIDI.test(alone.path) || !this.#session.timeline)
      return this.#findScore(new Bundle(files));
    this.#ask(`Is ${baseName(alone.path)} a score, or a performance of the loaded one?`, [
      { text: "Load it as a score", act: () => this.#findScore(new Bundle(files)) },
      { text: "Listen to it", act: () => this.sendRecording(alone.path, alone.file) },
    ]);
  }

  async #findScore(bundle: Bundle): Promise<void> {
    const refusal = this.#session.refusal("addPiece");
    if (refusal) throw new Error(`${refusal}, so nothing was loaded`);
    const paths = await bundle.candidates();
    const answers = paths.map((path) => ({ text: path, act: () => this.#chooseParts(bundle, path) }));
    if (answers.length === 1) await answers[0]?.act();
    else this.#ask("Which is the main score?", answers);
  }

  async #chooseParts(bundle: Bundle, name: string): Promise<void> {
    const [main, inserts] = await bundle.read(name);
    const add = (roles?: Roles): Promise<void> => this.#add({ main, inserts, parts: roles }, stem(name));
    if (!IMPORTED.test(name)) return add();
    await this.#reporting(name, undefined, async () => {
      const parts = await this.#session.client.listParts(main);
      if (parts.parts.length > 1) this.report = { outcome: "parts", name, parts, act: add };
      else await add();
      return [];
    });
  }

  async #add(source: Source, name: string, replace = false): Promise<void> {
    const { client } = this.#session;
    const { main, inserts, parts } = source;
    let piece: string;
    try {
      piece = (await client.addPiece(main, inserts, { name, parts, replace })).piece.name;
    } catch (error) {
      if (!(error instanceof CollaError)) throw error;
      if (error.code === "conflict") return this.#askToReplace(source, name);
      if (error.code !== "unavailable") throw error;
      // A full or read-only disk must not keep a score from being played.
      await this.#reporting(main.name, undefined, () => client.loadScore(main, inserts, parts));
      throw new Error(`${baseName(main.name)} is not kept in the library: ${error.message}`, {
        cause: error,
      });
    }
    this.#onadded(piece);
    await this.#loadPiece(piece, main.name);
  }

  #askToReplace(source: Source, name: string): void {
    const keepBoth = async (): Promise<void> => {
      const taken = (await this.#session.client.listPieces()).map((piece) => piece.name);
      await this.#add(source, unusedName(name, [name, ...taken]));
    };
    this.#ask(`The library has a piece named ${name}. If you replace it, the old one goes to the trash.`, [
      { text: "Replace", act: () => this.#add(source, name, true) },
      { text: "Keep both", act: keepBoth },
    ]);
  }

  #loadPiece(piece: string, name: string = piece || this.#session.title): Promise<void> {
    return this.#reporting(name, piece, () => this.#session.client.loadPiece(piece));
  }

  async #reporting(
    name: string,
    piece: string | undefined,
    load: () => Promise<Diagnostic[]>,
  ): Promise<void> {
    try {
      const diagnostics = await load();
      if (diagnostics.length > 0) this.report = { outcome: "loaded", name, piece, diagnostics };
    } catch (error) {
      if (!(error instanceof CollaError) || error.diagnostics.length === 0) throw error;
      this.report = { outcome: "refused", name, piece, diagnostics: error.diagnostics };
    }
  }

  #ask(text: string, answers: { text: string; act: Act }[]): void {
    this.report = { outcome: "question", text, answers };
  }
}
