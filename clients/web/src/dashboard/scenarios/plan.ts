// Lays a scenario out along a line. It is a plan and not a clock: a window has room in it, however soon it closes.
import type { Scenario, Scenario_Bound, Scenario_Relation } from "@colla/client";
import { rounded } from "../../text/format";

// The room that a window gets at most, as a share of the shortest run. More shows its length; less keeps boxes wide.
const WIDEST_WINDOW = 0.2;

/** A stretch from 0 to 1 across the plan. It is certain up to `firm`, and a window from there. */
export interface Span {
  from: number;
  firm: number;
  to: number;
  text: string;
}

export interface Row {
  /** The box's or the point's path. */
  name: string;
  depth: number;
  rigid: boolean;
  at: number;
  /** Absent for a point. */
  box: Span | undefined;
  /** The relation that leads to it last. */
  wait: Span | undefined;
  /** Where it has a trigger. */
  triggers: { point: string; at: number }[];
  /** The other points of its choice. */
  rivals: string[];
}

const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf(".")));
const startOf = (box: string): string => (box ? `${box}.start` : "start");

export function windowText({ min, max }: Scenario_Relation): string {
  const amount = (bound: Scenario_Bound | undefined): string =>
    bound?.amount === undefined ? "?" : rounded(bound.amount);
  const unit = (bound: Scenario_Bound | undefined): string =>
    bound?.inSeconds ? " s" : bound?.amount === 1 ? " beat" : " beats";
  if (!max) return min?.amount === 0 ? "any time" : `${amount(min)}${unit(min)} or more`;
  const sameUnit = min?.inSeconds === max.inSeconds || min?.amount === 0;
  if (sameUnit && min?.amount === max.amount) return amount(max) + unit(max);
  return `${amount(min)}${sameUnit ? "" : unit(min)} to ${amount(max)}${unit(max)}`;
}

/** The longest way to each point. Points in a circle, which share a date, keep what leads into it. */
function dates(points: string[], edges: { from: string; to: string; length: number }[]): Map<string, number> {
  const date = new Map(points.map((point) => [point, 0]));
  const waiting = new Map<string, number>();
  const leaving = new Map<string, typeof edges>();
  for (const edge of edges) {
    waiting.set(edge.to, (waiting.get(edge.to) ?? 0) + 1);
    if (!leaving.get(edge.from)?.push(edge)) leaving.set(edge.from, [edge]);
  }
  const ready = points.filter((point) => !waiting.has(point));
  // A point joins the list while it is being walked.
  for (const point of ready) {
    for (const { to, length } of leaving.get(point) ?? []) {
      date.set(to, Math.max(date.get(to) ?? 0, (date.get(point) ?? 0) + length));
      waiting.set(to, (waiting.get(to) ?? 0) - 1);
      if (waiting.get(to) === 0) ready.push(to);
    }
  }
  return date;
}

/** A row for each box and each named point, by date and under the box that holds it. Beats count at `tempo`. */
export function planOf({ boxes, points, relations, choices }: Scenario, tempo: number): Row[] {
  const seconds = (bound: Scenario_Bound | undefined): number =>
    (bound?.amount ?? 1) * (bound?.inSeconds ? 1 : 60 / tempo);
  const boxNamed = new Map(boxes.map((box) => [box.name, box]));
  const boxOf = (point: string): string | undefined =>
    /\.(start|end)$/.test(point) && boxNamed.has(parentOf(point)) ? parentOf(point) : undefined;
  const names = [...new Set(["start", ...points.map(({ name }) => name)])];
  const triggered = new Set(points.filter(({ hasTrigger }) => hasTrigger).map(({ name }) => name));

  // Nothing comes before the start of what holds it.
  const inside = names.slice(1).map((to) => {
    const box = boxOf(to);
    return {
      from: startOf(box === undefined ? parentOf(to) : to.endsWith(".end") ? box : parentOf(box)),
      to,
      length: 0,
    };
  });
  const layOut = (widest: number): Map<string, number> =>
    dates(names, [
      ...inside,
      ...relations.map(({ from, to, min, max }) => {
        // With no trigger a point comes as early as it may, and takes no room to wait in.
        const slack = triggered.has(to) ? (max ? seconds(max) : Infinity) - seconds(min) : 0;
        return { from, to, length: seconds(min) + Math.min(widest, Math.max(0, slack)) };
      }),
    ]);
  const lengthOf = (date: Map<string, number>): number =>
    [...date.values()].reduce((a, b) => Math.max(a, b), 0) || 1;
  const date = layOut(WIDEST_WINDOW * lengthOf(layOut(0)));
  const length = lengthOf(date);
  const at = (point: string): number => (date.get(point) ?? 0) / length;

  const firmEnd = ({ from, min }: Scenario_Relation): number => at(from) + seconds(min) / length;
  const own = new Map<string, Scenario_Relation>();
  const leading = new Map<string, Scenario_Relation>();
  for (const relation of relations) {
    const { from, to } = relation;
    const last = leading.get(to);
    if (to.endsWith(".end") && from === startOf(parentOf(to))) own.set(to, relation);
    if (!last || firmEnd(relation) > firmEnd(last)) leading.set(to, relation);
  }
  const span = (from: string, to: string, relation: Scenario_Relation | undefined): Span => ({
    from: at(from),
    firm: relation ? Math.min(at(to), firmEnd(relation)) : at(from),
    to: at(to),
    text: relation ? windowText(relation) : "",
  });
  const rivals = new Map(choices.flatMap((choice) => choice.points.map((point) => [point, choice.points])));

  const rows = names.slice(1).flatMap((point): Row[] => {
    const box = boxOf(point);
    if (box !== undefined && point.endsWith(".end")) return [];
    const name = box ?? point;
    const end = `${name}.end`;
    const relation = leading.get(point);
    const wait = relation && span(relation.from, point, relation);
    return [
      {
        name,
        depth: name.split(".").length - 1,
        rigid: boxNamed.get(name)?.rigid ?? false,
        at: at(point),
        box: box === undefined ? undefined : span(point, end, own.get(end)),
        wait: wait && wait.to > wait.from ? wait : undefined,
        triggers: (box === undefined ? [point] : [point, end])
          .filter((each) => triggered.has(each))
          .map((each) => ({ point: each, at: at(each) })),
        rivals:
          rivals
            .get(point)
            ?.filter((other) => other !== point)
            .map((other) => boxOf(other) ?? other) ?? [],
      },
    ];
  });
  return nested(rows.sort((a, b) => a.at - b.at));
}

function nested(rows: Row[]): Row[] {
  const children = new Map<string, Row[]>();
  for (const row of rows)
    if (!children.get(parentOf(row.name))?.push(row)) children.set(parentOf(row.name), [row]);
  const under = (name: string): Row[] =>
    children.get(name)?.flatMap((row) => [row, ...under(row.name)]) ?? [];
  return under("");
}
