// `npm run measure`: the figures in the docs. They take minutes and depend on the machine, so they are not tests.
import { mergeConfig } from "vitest/config";
import tests from "./vitest.config.js";

export default mergeConfig(tests, { test: { include: ["**/*.measure.js"], testTimeout: 1_800_000 } });
