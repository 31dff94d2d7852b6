import { Role, type RequestName } from "@colla/client";

export const roleNames: Record<Role, string> = {
  [Role.UNSPECIFIED]: "Unknown",
  [Role.VIEWER]: "Viewer",
  [Role.OPERATOR]: "Operator",
  [Role.AUTHOR]: "Author",
};

const EDITS = new Set<RequestName>([
  "loadScore",
  "loadPiece",
  "evaluate",
  "setRouting",
  "addPiece",
  "saveFile",
  "arrangePiece",
  "deletePiece",
]);
const AUTHORS = new Set<RequestName>([
  ...EDITS,
  "checkScore",
  "checkFile",
  "listParts",
  "deletePerformance",
  "createToken",
  "revokeToken",
]);
const VIEWERS = new Set<RequestName>([
  "hello",
  "clock",
  "subscribe",
  "getStatus",
  "getScore",
  "getNotation",
  "getVariable",
  "getScenarios",
  "listFunctions",
  "getAccess",
]);

/** The least role that the server takes a request from. Some arguments need a higher one. */
export function roleFor(request: RequestName): Role {
  if (AUTHORS.has(request)) return Role.AUTHOR;
  return VIEWERS.has(request) ? Role.VIEWER : Role.OPERATOR;
}

export const lockRefuses = (request: RequestName): boolean =>
  EDITS.has(request) || request === "repeatPassage";
