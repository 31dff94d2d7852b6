// Points drawn of one series. More than a panel has pixels add nothing.
const MOST_POINTS = 1000;

export interface Range {
  low: number;
  high: number;
}

/** A plot as SVG paths in a box of 100 by 100. */
export interface Chart {
  title: string;
  x: Range;
  y: Range;
  lines: { name: string; path: string }[];
}

export interface Series {
  name: string;
  x: readonly number[];
  y: readonly number[];
}

type Point = [number, number];

/** The vertical axis spans `least` too, so that a steady value does not fill it with noise. */
export function chartOf({ title, series }: { title: string; series: Series[] }, least?: Range): Chart {
  const curves = series.map(({ name, x, y }) => {
    const points = y.map((value, index): Point => [x[index] ?? index, value]);
    return { name, points: points.filter((point) => point.every(Number.isFinite)) };
  });
  const all = curves.flatMap(({ points }) => points);
  const [x, y] = [rangeOf(all, 0), rangeOf(all, 1, least)];
  const percent = (value: number, { low, high }: Range): number =>
    high > low ? (100 * (value - low)) / (high - low) : 50;
  const lines = curves.map(({ name, points }) => {
    const steps = thinned(points).map(
      ([px, py]) => `${percent(px, x).toFixed(2)},${(100 - percent(py, y)).toFixed(2)}`,
    );
    // The closing step of no length makes a lone point show.
    return { name, path: steps.length > 0 ? `M${steps.join("L")}h0` : "" };
  });
  return { title, x, y, lines };
}

function rangeOf(points: Point[], axis: 0 | 1, least?: Range): Range {
  const first = points[0]?.[axis] ?? 0;
  return {
    low: points.reduce((low, point) => Math.min(low, point[axis]), least?.low ?? first),
    high: points.reduce((high, point) => Math.max(high, point[axis]), least?.high ?? first),
  };
}

/** Keeps the lowest and the highest point of each stretch, so that no spike is lost. */
function thinned(points: Point[]): Point[] {
  if (points.length <= MOST_POINTS) return points;
  const stride = Math.ceil((2 * points.length) / MOST_POINTS);
  const kept: Point[] = [];
  for (let start = 0; start < points.length; start += stride) {
    const stretch = points.slice(start, start + stride);
    const low = stretch.reduce((a, b) => (b[1] < a[1] ? b : a));
    const high = stretch.reduce((a, b) => (b[1] > a[1] ? b : a));
    kept.push(...stretch.filter((point) => point === low || point === high));
  }
  return kept;
}
