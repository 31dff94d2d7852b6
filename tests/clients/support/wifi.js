import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** A loopback relay to a server that can hold all traffic, as Wi-Fi out of range does, and then deliver it. */
export class Wifi {
  url;
  #sockets = new Set();
  /** What waits, while the link is down. */
  #held;

  static async to(server) {
    const wifi = new Wifi();
    const relay = createServer({ allowHalfOpen: true }, (near) => {
      const far = connect({ port: Number(new URL(server.url).port), host: "127.0.0.1", allowHalfOpen: true });
      wifi.#carry(near, far);
      wifi.#carry(far, near);
    });
    await once(relay.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => {
      relay.close();
      for (const socket of wifi.#sockets) socket.destroy();
    });
    wifi.url = `http://127.0.0.1:${relay.address().port}`;
    return wifi;
  }

  fade() {
    this.#held = [];
  }

  recover() {
    const held = this.#held;
    this.#held = undefined;
    for (const deliver of held) deliver();
  }

  #carry(from, to) {
    const pass = (deliver) => (this.#held ? this.#held.push(deliver) : deliver());
    this.#sockets.add(from);
    from.on("data", (bytes) => pass(() => to.write(bytes)));
    for (const ending of ["end", "error"]) from.on(ending, () => pass(() => to.end()));
  }
}
