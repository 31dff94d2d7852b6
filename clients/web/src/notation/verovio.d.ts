// The part of Verovio that the engraver uses. The package has no types of its own.
declare module "verovio/esm" {
  export class VerovioToolkit {
    constructor(module: unknown);
    setOptions(options: Record<string, string | number | boolean>): void;
    loadData(data: string): boolean;
    getPageCount(): number;
    renderToSVG(page: number): string;
    renderToTimemap(options: Record<string, boolean>): import("./layout").Moment[];
  }
}
