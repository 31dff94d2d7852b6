import type { Piece_File } from "@colla/client";
import { DraftSlot, type Draft } from "./drafts";

/** One file as the user has it, beside what the server has. Only the user's own act takes an edit away. */
export class ScoreDocument {
  readonly piece: string;
  readonly name: string;
  text: string = $state("");
  /** The server's file. Undefined if it has none, or has not been asked. */
  saved: Piece_File | undefined = $state.raw();
  /** The browser would not keep the last edit. */
  unkept: boolean = $state(false);
  /** The text that the engine's places refer to, if that is known. */
  loadedText: string | undefined = $state();
  /** The revision that the edits began from. */
  #base = $state("");
  readonly #slot: DraftSlot;

  readonly dirty: boolean = $derived(this.text !== this.saved?.text);
  /** Someone else has changed the file under the edits. */
  readonly conflict: boolean = $derived(
    this.dirty && this.saved !== undefined && this.saved.revision !== this.#base,
  );

  constructor({ piece, file, text, base }: Omit<Draft, "time">, slot: DraftSlot = new DraftSlot()) {
    this.piece = piece;
    this.name = file;
    this.text = text;
    this.#base = base;
    this.#slot = slot;
  }

  edit(text: string): void {
    this.text = text;
    this.#keep();
  }

  /** Takes in what the server has now. A text with no edits follows it. */
  take(file: Piece_File | undefined): void {
    if (file && !this.dirty) this.text = file.text;
    this.saved = file;
    if (!this.dirty) this.#keep();
  }

  /** Takes in a save of `text`. The user may have typed on meanwhile. */
  wasSaved(text: string, revision: string): void {
    this.saved = {
      $typeName: "colla.v1.Piece.File",
      name: this.name,
      text,
      revision,
      writable: true,
      imported: false,
    };
    this.#base = revision;
    this.#keep();
  }

  /** What a save names. With `overwrite`, it is the other editor's revision that the user has been shown. */
  baseRevision(overwrite: boolean): string {
    return !this.saved ? "" : overwrite ? this.saved.revision : this.#base;
  }

  forget(): void {
    this.#slot.clear();
    this.unkept = false;
  }

  #keep(): void {
    if (this.saved && !this.dirty) {
      this.#base = this.saved.revision;
      return this.forget();
    }
    const { piece, name: file, text } = this;
    this.unkept = !this.#slot.write({ piece, file, text, base: this.#base, time: Date.now() });
  }
}
