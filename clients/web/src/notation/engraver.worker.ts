// Engraves one score, a system to a picture, away from the page's thread.
import { VerovioToolkit } from "verovio/esm";
import type { Answer, Job } from "./engrave";
import { numbered, readSystem, sharesOf } from "./layout";

const OPTIONS = {
  inputFrom: "musicxml",
  breaks: "auto",
  systemMaxPerPage: 1,
  adjustPageHeight: true,
  // A system that is taller than its page would be cut.
  pageHeight: 60_000,
  pageMarginTop: 20,
  pageMarginBottom: 20,
  pageMarginLeft: 40,
  pageMarginRight: 20,
  header: "none",
  footer: "none",
  // The score's bars say where a repeat returns to.
  expandNever: true,
  svgViewBox: true,
  svgFormatRaw: true,
};

async function engrave({ program, musicxml, pageWidth }: Job): Promise<Answer> {
  const verovio = (await import(/* @vite-ignore */ program)) as { default: () => Promise<unknown> };
  const toolkit = new VerovioToolkit(await verovio.default());
  toolkit.setOptions({ ...OPTIONS, pageWidth });
  if (!toolkit.loadData(numbered(musicxml))) return { fault: "Verovio cannot read it" };

  const shares = sharesOf(toolkit.renderToTimemap({ includeMeasures: true, includeRests: true }));
  const pages = Array.from({ length: toolkit.getPageCount() }, (_, system) => {
    const svg = toolkit.renderToSVG(system + 1);
    return { picture: new Blob([svg], { type: "image/svg+xml" }), ...readSystem(svg, system, shares) };
  });
  return {
    systems: pages.map(({ picture, aspect }) => ({ picture, aspect })),
    measures: pages.flatMap(({ measures }) => measures),
  };
}

onmessage = async ({ data }: MessageEvent<Job>) => {
  postMessage(await engrave(data).catch((error: unknown): Answer => ({ fault: String(error) })));
};
