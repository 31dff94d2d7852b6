// Pixels that a pointer may stray in a click. More forgives a finger; fewer starts a drag sooner.
const CLICK_SLACK = 6;
// Pixels of wheel travel that zoom by a factor of e.
const WHEEL_PER_ZOOM = 300;
// Pixels for a wheel that counts in lines.
const WHEEL_LINE = 16;

/** What a hand does to the roll. Each x is in CSS pixels from its left edge. */
export interface Gestures {
  pan(pixels: number): void;
  zoom(factor: number, x: number): void;
  click(x: number): void;
  hover(x: number | undefined): void;
}

/** Reads drags, pinches, clicks and the wheel, until the returned function is called. */
export function watchGestures(element: HTMLElement, gestures: Gestures): () => void {
  const pointers = new Map<number, number>();
  let dragging = false;
  const watching = new AbortController();
  const on = <Type extends keyof HTMLElementEventMap>(
    type: Type,
    listener: (event: HTMLElementEventMap[Type]) => void,
  ): void => element.addEventListener(type, listener, { signal: watching.signal, passive: false });

  on("pointerdown", ({ pointerId, offsetX, button }) => {
    if (button !== 0) return;
    element.setPointerCapture(pointerId);
    dragging = pointers.size > 0;
    pointers.set(pointerId, offsetX);
  });
  on("pointermove", ({ pointerId, offsetX }) => {
    const last = pointers.get(pointerId);
    if (last === undefined) return gestures.hover(offsetX);
    dragging ||= Math.abs(offsetX - last) > CLICK_SLACK;
    if (!dragging) return;
    pointers.set(pointerId, offsetX);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (other === undefined) gestures.pan(last - offsetX);
    else if (Math.abs(last - other) > CLICK_SLACK)
      gestures.zoom(Math.abs((offsetX - other) / (last - other)), other);
  });
  on("pointerup", ({ pointerId, offsetX }) => {
    if (pointers.delete(pointerId) && !dragging) gestures.click(offsetX);
  });
  on("pointercancel", ({ pointerId }) => pointers.delete(pointerId));
  on("pointerleave", () => gestures.hover(undefined));
  on("wheel", (event) => {
    const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE;
    const [across, down] = [event.deltaX * scale, event.deltaY * scale];
    if (event.ctrlKey || event.metaKey) gestures.zoom(Math.exp(-down / WHEEL_PER_ZOOM), event.offsetX);
    else if (Math.abs(across) > Math.abs(down)) gestures.pan(across);
    else if (event.shiftKey) gestures.pan(down);
    else return;
    // A sideways swipe would otherwise leave the page, and a pinch would zoom all of it.
    event.preventDefault();
  });
  return () => watching.abort();
}
