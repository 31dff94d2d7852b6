// Runs on the browser's audio thread, and hands the microphone's samples to the page in chunks.
declare const sampleRate: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;

// Seconds in a chunk. Shorter makes cues earlier, and more messages.
const CHUNK_TIME = 0.01;

class Capture extends AudioWorkletProcessor {
  readonly #chunk = new Float32Array(Math.round(sampleRate * CHUNK_TIME));
  #filled = 0;

  process(inputs: Float32Array[][]): boolean {
    for (const sample of inputs[0]?.[0] ?? []) {
      this.#chunk[this.#filled++] = sample;
      if (this.#filled < this.#chunk.length) continue;
      this.port.postMessage(this.#chunk);
      this.#filled = 0;
    }
    return true;
  }
}

registerProcessor("capture", Capture);

export {};
