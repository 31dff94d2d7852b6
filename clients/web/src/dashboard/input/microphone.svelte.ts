import { CollaError } from "@colla/client";
import { untrack } from "svelte";
import type { Session } from "../../state/session.svelte";
import worklet from "./capture.worklet?worker&url";

// Chunks between those that ask for an answer, which tells if another client has taken the input.
const CHUNKS_PER_CHECK = 100;
// A browser's help for speech takes held notes for noise.
const RAW_SOUND = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

const FAULTS: Record<string, string> = {
  NotAllowedError: "the browser was not allowed to use the microphone; allow it in the address bar",
  NotFoundError: "this computer has no microphone",
  NotReadableError: "the microphone cannot be opened; another program may be using it",
};

/** This browser's microphone as the server's input. It takes the input up again after a lost connection. */
export class Microphone {
  #capture: { stream: MediaStream; context: AudioContext } | undefined = $state.raw();
  /** Whether the server, on this connection, has taken this page as its input. */
  #streaming = false;
  #sequence = 0;
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
    $effect(() => {
      if (session.online) untrack(() => void this.#resume());
      else this.#streaming = false;
    });
    const kind = $derived(session.status?.input?.kind.case);
    $effect(() => {
      if (kind !== "stream" && this.#streaming) untrack(() => this.stop());
    });
  }

  get on(): boolean {
    return this.#capture !== undefined;
  }

  async start(): Promise<void> {
    if (!isSecureContext)
      throw new Error("a browser gives its microphone only to a page on localhost or over HTTPS");
    const { connection } = this.#session;
    // Made while the click still counts, or it would start suspended.
    const context = new AudioContext({ latencyHint: "interactive" });
    let stream: MediaStream | undefined;
    try {
      stream = await navigator.mediaDevices.getUserMedia({ audio: RAW_SOUND });
      await context.audioWorklet.addModule(worklet);
      if (connection !== this.#session.connection)
        throw new Error("the connection was lost; choose the microphone again");
      const node = new AudioWorkletNode(context, "capture", {
        channelCount: 1,
        channelCountMode: "explicit",
      });
      node.port.onmessage = ({ data }: MessageEvent<Float32Array>) => this.#send(data);
      // It writes only silence there, but some browsers run nothing that leads nowhere.
      context.createMediaStreamSource(stream).connect(node).connect(context.destination);
      await this.#session.client.selectInput("stream", { sampleRate: context.sampleRate });
    } catch (error) {
      release(context, stream);
      throw new Error(FAULTS[(error as Error).name] ?? (error as Error).message, { cause: error });
    }
    this.stop();
    this.#capture = { stream, context };
    this.#streaming = true;
    for (const track of stream.getTracks()) track.onended = () => this.#lose("the microphone has gone");
  }

  stop(): void {
    if (this.#capture) release(this.#capture.context, this.#capture.stream);
    this.#capture = undefined;
    this.#streaming = false;
  }

  async #resume(): Promise<void> {
    const { client } = this.#session;
    const sampleRate = this.#capture?.context.sampleRate;
    if (sampleRate === undefined) return;
    try {
      // A stream may be this page's own, on a connection whose end the server has not yet noticed.
      const kind = (await client.getStatus()).input?.kind.case ?? "none";
      if (kind !== "none" && kind !== "stream")
        return this.#lose("the server has another input now, so the microphone is off");
      await client.selectInput("stream", { sampleRate });
      this.#streaming = this.on;
    } catch (error) {
      this.#refused(error);
    }
  }

  #send(samples: Float32Array): void {
    if (!this.#streaming) return;
    const { client } = this.#session;
    const sequence = this.#sequence++;
    if (sequence % CHUNKS_PER_CHECK !== 0) client.sendAudio(sequence, samples);
    else client.request("audio", { sequence, samples: [...samples] }).catch((error) => this.#refused(error));
  }

  #refused(error: unknown): void {
    if (error instanceof CollaError && (error.code === "wrongState" || error.code === "forbidden"))
      this.#lose(`the microphone is off: ${error.message}`);
  }

  #lose(reason: string): void {
    if (!this.on) return;
    this.stop();
    this.#session.notify(reason);
  }
}

function release(context: AudioContext, stream: MediaStream | undefined): void {
  for (const track of stream?.getTracks() ?? []) track.stop();
  void context.close();
}
