import type { ScoreFile } from "@colla/client";
import { baseName } from "../text/format";
import type { PickedFile } from "./picked-files";

/** Bytes of files in one request: the server's 64 MiB, less room for the rest of the frame. */
export const LARGEST_UPLOAD = 63 * 2 ** 20;

const HIDDEN = /(^|\/)(\.|__MACOSX\/)/;
const MEDIA = /\.(wav|aiff?|aifc|flac|ogg|opus|mp3|m4a|mp4|mov|png|jpe?g|pdf|zip)$/i;
export const MIDI = /\.midi?$/i;
export const SOUND = /\.(wav|aiff?|aifc|flac|ogg|opus|mp3)$/i;
const MUSICXML = /\.(musicxml|mxl)$/i;
/** Files that have parts to choose from. */
export const IMPORTED = /\.(musicxml|mxl|xml|midi?)$/i;
// From the likeliest name for a score to the least likely.
const TEXT = /\.txt$/i;
const SCORE_NAMES = [/\.(asco|antescofo|score)(\.txt)?$/i, MUSICXML, TEXT, IMPORTED, /./];

/** The files that the user gave. It finds the main score among them, and what that score needs. */
export class Bundle {
  readonly #files: PickedFile[];
  readonly #texts = new Map<PickedFile, string>();

  constructor(files: PickedFile[]) {
    this.#files = files.filter(({ path }) => !HIDDEN.test(path) && !MEDIA.test(path));
  }

  /** The paths that may be the main score: those that no other file inserts. */
  async candidates(): Promise<string[]> {
    const named = (pattern: RegExp): PickedFile[] => this.#files.filter(({ path }) => pattern.test(path));
    const likeliest = SCORE_NAMES.map(named).find((rank) => rank.length > 0);
    if (!likeliest)
      throw new Error("there is no score among those files; to follow a recording, drop it by itself");

    const scores = new Set(likeliest);
    const inserted: string[] = [];
    for (const file of [...likeliest, ...named(TEXT)]) {
      for (const name of insertsOf(await this.#text(file))) {
        inserted.push(baseName(name));
        // A text file that inserts another is a score too.
        scores.add(file);
      }
    }
    const paths = [...scores].map(({ path }) => path).sort();
    const names = inserted.join("\n");
    const roots = paths.filter((path) => !new RegExp(`^${namePattern(path)}$`, "m").test(names));
    // With no root they insert each other, and the server will say where.
    return roots.length > 0 ? roots : paths;
  }

  /** The score at `path` and each file that it names, directly or not, byte for byte. */
  async read(path: string): Promise<[ScoreFile, ScoreFile[]]> {
    const needed = new Set(this.#files.filter((file) => file.path === path).slice(0, 1));
    let size = 0;
    // A file joins the set while it is being walked.
    for (const picked of needed) {
      size += picked.file.size;
      if (size > LARGEST_UPLOAD) throw tooLarge(picked.path);
      const text = await this.#text(picked);
      for (const other of this.#files) {
        if (other.path !== path && new RegExp(namePattern(other.path)).test(text)) needed.add(other);
      }
    }
    const [main, ...inserts] = await Promise.all(
      [...needed].map(async ({ path, file }) => ({ name: path, content: await bytesOf(file) })),
    );
    if (!main) throw new Error(`${path} is not among the chosen files`);
    return [main, inserts];
  }

  async #text(picked: PickedFile): Promise<string> {
    if (picked.file.size > LARGEST_UPLOAD || IMPORTED.test(picked.path)) return "";
    const text = this.#texts.get(picked) ?? folded(decoded(await bytesOf(picked.file)));
    this.#texts.set(picked, text);
    return text;
  }
}

export const bytesOf = async (file: Blob): Promise<Uint8Array> => new Uint8Array(await file.arrayBuffer());

export const tooLarge = (name: string): Error =>
  new Error(`${name} is too large: the page can send ${LARGEST_UPLOAD / 2 ** 20} MiB at a time`);

/** Good enough to find file names in. The server does the real decoding. */
function decoded(bytes: Uint8Array): string {
  const littleEndian = bytes[0] === 0xff || bytes[1] === 0;
  const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  return new TextDecoder(littleEndian ? "utf-16le" : bigEndian ? "utf-16be" : "utf-8").decode(bytes);
}

function folded(text: string): string {
  return text.normalize("NFC").toLowerCase();
}

/** Matches a file's name. In a score that is not Unicode, its accented letters were decoded as U+FFFD. */
function namePattern(path: string): string {
  return folded(baseName(path))
    .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    .replace(/[\u0080-\uffff]+/g, "(?:$&|\ufffd+)");
}

function insertsOf(text: string): string[] {
  const inserts = text.matchAll(
    /^[ \t\u00a0\ufeff]*@insert(?:_once)?[\s\ufffd]*(?:"([^"\r\n]*)"|([^\s;]+))/gm,
  );
  return [...inserts].map(([, quoted, bare]) => quoted ?? bare ?? "");
}
