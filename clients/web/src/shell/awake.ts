// Milliseconds between the stand-in video's frames. A video with no frames counts as stalled.
const FRAME_PERIOD = 1000;

/** Keeps the screen on while the page is in view, until the returned function is called. */
export function keepAwake(): () => void {
  const ended = new AbortController();
  const { signal } = ended;
  let lock: WakeLockSentinel | undefined;
  let video: StandInVideo | undefined;

  async function hold(touched: boolean): Promise<void> {
    if (document.hidden || (lock && !lock.released)) return;
    // The API exists only over https and on loopback, and a device that saves power refuses it.
    if ("wakeLock" in navigator && !video) {
      lock = await navigator.wakeLock.request("screen").catch(() => undefined);
      if (signal.aborted) return void lock?.release();
      if (lock) return;
    }
    (video ??= new StandInVideo()).play(touched);
  }

  // A lock ends whenever the page is hidden, and some browsers give one only to a gesture.
  document.addEventListener("visibilitychange", () => void hold(false), { signal });
  for (const type of ["click", "keydown"])
    addEventListener(type, () => void hold(true), { signal, capture: true });
  void hold(false);
  return () => {
    ended.abort();
    void lock?.release();
    video?.remove();
  };
}

/**
 * Browsers keep the screen on for a video. Chromium does so for a visible live stream of any size,
 * which may start by itself. Safari and Firefox want a sound track too, and that needs a gesture.
 */
class StandInVideo {
  readonly #element = document.createElement("video");
  readonly #stream: MediaStream;
  readonly #timer: ReturnType<typeof setInterval>;
  #audio: AudioContext | undefined;

  constructor() {
    const canvas = Object.assign(document.createElement("canvas"), { width: 2, height: 2 });
    const context = canvas.getContext("2d");
    const paint = (): void => context?.fillRect(0, 0, 2, 2);
    this.#stream = canvas.captureStream();
    this.#timer = setInterval(paint, FRAME_PERIOD);
    paint();

    Object.assign(this.#element, {
      muted: true,
      playsInline: true,
      ariaHidden: "true",
      srcObject: this.#stream,
    });
    this.#element.style.cssText =
      "position: fixed; left: 0; bottom: 0; width: 2px; height: 2px; pointer-events: none";
    document.body.append(this.#element);
  }

  play(touched: boolean): void {
    if (touched) {
      if (!this.#audio) {
        this.#audio = new AudioContext();
        // Nothing is connected to it, so it is silent.
        const silence = this.#audio.createMediaStreamDestination().stream;
        for (const track of silence.getAudioTracks()) this.#stream.addTrack(track);
      }
      void this.#audio.resume();
      this.#element.muted = false;
    }
    this.#element.play().catch((error: Error) => {
      // Not every key counts as a gesture. Muted, it may always play.
      if (error.name !== "NotAllowedError" || this.#element.muted) return;
      this.#element.muted = true;
      this.play(false);
    });
  }

  remove(): void {
    clearInterval(this.#timer);
    void this.#audio?.close();
    this.#element.remove();
  }
}
