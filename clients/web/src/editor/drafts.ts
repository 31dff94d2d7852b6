// Unsaved edits in the browser's storage, where they outlast a reload or a crash of the page.

// The number is the version of what is stored.
const PREFIX = "colla.draft.1.";

export interface Draft {
  piece: string;
  file: string;
  text: string;
  /** The revision of the file that was edited. */
  base: string;
  /** Milliseconds since 1970. */
  time: number;
}

/**
 * One file's place in the storage. Two tabs may take up the same draft; the second to change it moves
 * to a place of its own, so that neither writes over the other.
 */
export class DraftSlot {
  #key: string | undefined;
  /** What this slot last read or wrote there. */
  #stored: string | undefined;

  constructor(key?: string, stored?: string) {
    this.#key = key;
    this.#stored = stored;
  }

  /** False if the browser will not keep it. */
  write(draft: Draft): boolean {
    try {
      const key = this.#ownKey() ?? `${PREFIX}${draft.time}.${Math.random().toString(36).slice(2)}`;
      const stored = JSON.stringify(draft);
      localStorage.setItem(key, stored);
      [this.#key, this.#stored] = [key, stored];
      return true;
    } catch {
      return false;
    }
  }

  clear(): void {
    const key = this.#ownKey();
    if (key !== undefined) localStorage.removeItem(key);
    this.#key = undefined;
  }

  #ownKey(): string | undefined {
    return this.#key !== undefined && localStorage.getItem(this.#key) === this.#stored
      ? this.#key
      : undefined;
  }
}

/** Newest first. */
export function storedDrafts(): { draft: Draft; slot: DraftSlot }[] {
  let keys: string[];
  try {
    keys = Array.from({ length: localStorage.length }, (_, index) => localStorage.key(index) ?? "");
  } catch {
    // The browser is set to keep nothing.
    return [];
  }
  return keys
    .filter((key) => key.startsWith(PREFIX))
    .flatMap((key) => {
      const stored = localStorage.getItem(key) ?? "";
      const draft = parsed(stored);
      return draft ? [{ draft, slot: new DraftSlot(key, stored) }] : [];
    })
    .sort((a, b) => b.draft.time - a.draft.time);
}

function parsed(stored: string): Draft | undefined {
  try {
    const draft = JSON.parse(stored) as Draft;
    return [draft.piece, draft.file, draft.text, draft.base].every((field) => typeof field === "string")
      ? draft
      : undefined;
  } catch {
    return undefined;
  }
}
