export type Act =
  "next" | "back" | "start" | "pause" | "choose" | "repeat" | "follower" | "lock" | "tap" | "stop";

// Page-turn pedals send one of these pairs, by make and mode. Stop is not on Escape, which closes a
// dialog and which slide clickers send by themselves.
const ACTS = new Map<string, Act>([
  ["pagedown", "next"],
  ["pageup", "back"],
  ["arrowright", "next"],
  ["arrowleft", "back"],
  ["arrowdown", "next"],
  ["arrowup", "back"],
  [" ", "next"],
  ["enter", "next"],
  ["s", "start"],
  ["p", "pause"],
  ["g", "choose"],
  ["r", "repeat"],
  ["f", "follower"],
  ["l", "lock"],
  ["t", "tap"],
  ["x", "stop"],
]);

/** What a key does, unless it belongs to the browser or to the control that has the focus. */
export function actOf({ key, ctrlKey, metaKey, altKey, target }: KeyboardEvent): Act | undefined {
  if (ctrlKey || metaKey || altKey) return undefined;
  const within = (selector: string): boolean =>
    target instanceof Element && target.closest(selector) !== null;
  if (within("input, dialog") || ((key === " " || key === "Enter") && within("button, a"))) return undefined;
  return ACTS.get(key.toLowerCase());
}
