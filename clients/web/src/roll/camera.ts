// Milliseconds in which the view closes most of its distance to the playhead. Longer hides the
// listener's small corrections; shorter keeps the playhead in its place.
const EASING_TIME = 140;
// Beats. Closer than this, the view stops, and so does the drawing.
const AT_REST = 1e-3;

/** The beat that the view is anchored on. It glides after its target, and cuts to a distant one. */
export class Camera {
  #beat = 0;
  #time = -Infinity;

  /** Goes there at once, as under a hand. */
  cut(beat: number): number {
    return (this.#beat = beat);
  }

  follow(target: number, now: number, beatsInView: number): number {
    const distance = target - this.#beat;
    const cut = Math.abs(distance) > beatsInView || Math.abs(distance) < AT_REST;
    this.#beat = cut ? target : target - distance * Math.exp((this.#time - now) / EASING_TIME);
    this.#time = now;
    return this.#beat;
  }
}
