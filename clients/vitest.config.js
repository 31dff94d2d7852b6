import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export default defineConfig({
  resolve: {
    alias: { "@colla/client": path("library/src/index.ts"), "@web": path("web/src") },
    // The tests live outside this workspace, and take these packages from it.
    dedupe: [
      "@bufbuild/protobuf",
      "@codemirror/autocomplete",
      "@codemirror/state",
      "playwright-core",
      "uqr",
      "ws",
    ],
  },
  server: { fs: { allow: [path("."), path("../tests/clients")] } },
  test: {
    dir: path("../tests/clients"),
    // One server and one browser at a time.
    fileParallelism: false,
    // Tests wait on conditions; these only end a test that would never finish.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000 }, requireAssertions: true },
  },
});
