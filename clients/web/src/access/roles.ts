import { Role, type RequestName } from "@colla/client";

export const roleNames: Record<Role, string> = {
  [Role.UNSPECIFIED]: "Unknown",
  [Role.VIEWER]: "Viewer",
  [Role.OPERATOR]: "Operator",
  [Role.AUTHOR]: "Author",
};

const LOCKED = new Set<RequestName>([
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
  ...LOCKED,
  "checkScore",
  "checkFile",
  "listParts",
  "deletePerformance",
  "getAccess",
  "createToken",
  "revokeToken",
]);
const READS = /^(hello|clock|subscribe|(get|list|read|export|analyze)[A-Z].*)$/;

/** The least role that the server takes a request from. */
export function roleFor(request: RequestName): Role {
  if (AUTHORS.has(request)) return Role.AUTHOR;
  return READS.test(request) ? Role.VIEWER : Role.OPERATOR;
}

export const lockRefuses = (request: RequestName): boolean => LOCKED.has(request);
