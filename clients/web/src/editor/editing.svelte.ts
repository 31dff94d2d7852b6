import { CollaError, type Client, type Piece, type Place } from "@colla/client";
import { ScoreDocument } from "./document.svelte";
import { storedDrafts } from "./drafts";

/** The piece that is open in the editor, and each file with unsaved edits, whatever its piece. */
export class Editing {
  /** Empty for the loaded score when that is not in the library. Undefined until one is opened. */
  name: string | undefined = $state();
  /** Undefined until the server has given it. */
  piece: Piece | undefined = $state.raw();
  /** Why the server did not. */
  fault: string = $state("");
  file: string = $state("");
  /** A place for the editor to go to. */
  goal: Place | undefined = $state.raw();
  #documents: ScoreDocument[] = $state.raw([]);
  #marked: { score: unknown; name: string | undefined } | undefined;
  readonly #client: Client;

  readonly documents: ScoreDocument[] = $derived(this.#documents.filter(({ piece }) => piece === this.name));
  readonly document: ScoreDocument | undefined = $derived(
    this.documents.find(({ name }) => name === this.file) ??
      this.documents.find(({ name }) => name === this.piece?.main) ??
      this.documents[0],
  );
  readonly unsaved: ScoreDocument[] = $derived(this.#documents.filter(({ dirty }) => dirty));
  /** Closing the page would lose an edit. */
  readonly atRisk: boolean = $derived(this.#documents.some(({ unkept }) => unkept));

  constructor(client: Client) {
    this.#client = client;
    // An older draft of the same file, from another tab, stays stored and comes up at a later load of the page.
    for (const { draft, slot } of storedDrafts()) {
      if (!this.#find(draft.piece, draft.file))
        this.#documents = [...this.#documents, new ScoreDocument(draft, slot)];
    }
  }

  open(name: string, place?: Place): void {
    if (name !== this.name) {
      this.#documents = this.#documents.filter(
        (document) => document.dirty || document.loadedText !== undefined,
      );
      [this.name, this.piece, this.fault, this.file] = [name, undefined, "", ""];
    }
    if (place) [this.file, this.goal] = [place.file, { ...place }];
  }

  close(): void {
    [this.name, this.piece, this.fault] = [undefined, undefined, ""];
  }

  /** Asks for the open piece again. */
  async refresh(): Promise<void> {
    const { name } = this;
    if (name === undefined) return;
    try {
      this.#take(name, await this.#client.getPiece(name), "");
    } catch (error) {
      const { code, message } = error as CollaError;
      // A lost link says nothing of the files.
      if (code !== "offline" && code !== "disconnected" && code !== "timeout")
        this.#take(name, undefined, message);
    }
  }

  /**
   * Notes that the engine runs the open piece as `score`. Only the first call with `unchanged` files counts
   * for each score, since a later save does not change what runs.
   */
  markLoaded(score: unknown, unchanged: boolean): void {
    const marked = this.#marked;
    if (marked && marked.score === score && marked.name === this.name) return;
    this.#marked = unchanged ? { score, name: this.name } : undefined;
    for (const document of this.#documents)
      document.loadedText = unchanged && document.piece === this.name ? document.saved?.text : undefined;
  }

  /** After a conflict it rejects, and the document has the other editor's text beside its own. */
  async save(document: ScoreDocument, overwrite = false): Promise<void> {
    const { piece, name: file, text } = document;
    try {
      const { revision } = await this.#client.saveFile({
        piece,
        file,
        text,
        baseRevision: document.baseRevision(overwrite),
      });
      document.wasSaved(text, revision);
    } catch (error) {
      if (error instanceof CollaError && error.code === "conflict") await this.refresh();
      throw error;
    }
  }

  /** Puts the server's text back, or closes a file that the server does not have. */
  discard(document: ScoreDocument): void {
    if (document.saved) return document.edit(document.saved.text);
    document.forget();
    this.#documents = this.#documents.filter((other) => other !== document);
  }

  #find(piece: string, file: string): ScoreDocument | undefined {
    return this.#documents.find((document) => document.piece === piece && document.name === file);
  }

  #take(name: string, piece: Piece | undefined, fault: string): void {
    if (name !== this.name) return;
    [this.piece, this.fault] = [piece, fault];
    const present = (piece?.files ?? []).map((file) => {
      const document =
        this.#find(name, file.name) ??
        new ScoreDocument({ piece: name, file: file.name, text: file.text, base: file.revision });
      document.take(file);
      return document;
    });
    const others = this.#documents.filter(
      (document) => !present.includes(document) && (document.piece !== name || document.dirty),
    );
    for (const document of others) if (document.piece === name) document.take(undefined);
    this.#documents = [...present, ...others];
  }
}
