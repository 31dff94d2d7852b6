import { svelte } from "@sveltejs/vite-plugin-svelte";
import { defaultClientConditions, defineConfig } from "vite";

export default defineConfig({
  plugins: [svelte()],
  // Takes the library's source, so that an edit there shows at once.
  resolve: { conditions: ["colla-source", ...defaultClientConditions] },
  // The engraver's worker imports Verovio by its address, which takes a module.
  worker: { format: "es" },
  // Measuring it would compress all of Verovio on each build.
  build: { reportCompressedSize: false },
  server: { proxy: { "/ws": { target: process.env.COLLA_URL ?? "http://127.0.0.1:7400", ws: true } } },
});
