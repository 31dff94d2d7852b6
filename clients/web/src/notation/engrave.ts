// Verovio is 7 MB. As an address, the build only copies it, and a page fetches it only to engrave.
import program from "verovio/wasm?url";
import type { Measure } from "./layout";

export interface Job {
  program: string;
  musicxml: string;
  /** In Verovio's units, of which a staff is 72 high. */
  pageWidth: number;
}

export interface Engraving {
  systems: { picture: Blob; aspect: number }[];
  measures: Measure[];
}

export type Answer = Engraving | { fault: string };

// Kept so that a view that is closed and opened again shows at once.
let last: { musicxml: string; pageWidth: number; engraving: Engraving } | undefined;

/** Tells `done` the outcome, unless the returned function is called first. */
export function engrave(musicxml: string, pageWidth: number, done: (answer: Answer) => void): () => void {
  if (last?.musicxml === musicxml && last.pageWidth === pageWidth) {
    done(last.engraving);
    return () => undefined;
  }
  // A worker for each job gives its memory back, and a job that is no longer wanted can be ended.
  const worker = new Worker(new URL("./engraver.worker.ts", import.meta.url), { type: "module" });
  const finish = (answer: Answer): void => {
    worker.terminate();
    if ("systems" in answer) last = { musicxml, pageWidth, engraving: answer };
    done(answer);
  };
  worker.onmessage = ({ data }: MessageEvent<Answer>) => finish(data);
  worker.onerror = () => finish({ fault: "the engraver could not be loaded" });
  worker.postMessage({ program: new URL(program, location.href).href, musicxml, pageWidth } satisfies Job);
  return () => worker.terminate();
}
