import { defineConfig } from "vite";

// The library and its dependency in one file, for a page without a bundler.
export default defineConfig({
  logLevel: "warn",
  build: { emptyOutDir: false, lib: { entry: "dist/index.js", formats: ["es"], fileName: "browser" } },
});
