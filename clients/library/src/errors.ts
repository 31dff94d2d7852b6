import { Error_Code, type Response } from "./gen/colla/v1/api_pb.js";
import type { Diagnostic } from "./gen/colla/v1/score_pb.js";

const serverCodes = {
  [Error_Code.UNSPECIFIED]: "unknown",
  [Error_Code.MALFORMED]: "malformed",
  [Error_Code.UNKNOWN_REQUEST]: "unknownRequest",
  [Error_Code.UNSUPPORTED_VERSION]: "unsupportedVersion",
  [Error_Code.BAD_ARGUMENT]: "badArgument",
  [Error_Code.NOT_FOUND]: "notFound",
  [Error_Code.WRONG_STATE]: "wrongState",
  [Error_Code.INVALID_SCORE]: "invalidScore",
  [Error_Code.UNAVAILABLE]: "unavailable",
  [Error_Code.FORBIDDEN]: "forbidden",
  [Error_Code.LIMIT]: "limit",
  [Error_Code.INTERNAL]: "internal",
  [Error_Code.CONFLICT]: "conflict",
  [Error_Code.LOCKED]: "locked",
  [Error_Code.LATE]: "late",
} as const;

/**
 * The server's codes, and the library's own. After `offline` the request was not sent and never
 * will be. After `disconnected` or `timeout` it was sent, and may have been carried out.
 */
export type ErrorCode =
  (typeof serverCodes)[keyof typeof serverCodes] | "offline" | "disconnected" | "timeout";

/** Why a request failed. */
export class CollaError extends Error {
  override readonly name = "CollaError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly diagnostics: Diagnostic[] = [],
  ) {
    super(message);
  }
}

export function errorOf({ error, diagnostics }: Response): CollaError | undefined {
  // A later server may know more codes.
  return error && new CollaError(serverCodes[error.code] ?? "unknown", error.text, diagnostics);
}
