import { Role, type RequestName } from "@colla/client";

export const roleNames: Record<Role, string> = {
  [Role.UNSPECIFIED]: "Unknown",
  [Role.VIEWER]: "Viewer",
  [Role.OPERATOR]: "Operator",
  [Role.AUTHOR]: "Author",
};

interface Permission {
  role: Role;
  lockForbids: boolean;
}

const view: Permission = { role: Role.VIEWER, lockForbids: false };
const operate: Permission = { role: Role.OPERATOR, lockForbids: false };
const rehearse: Permission = { role: Role.OPERATOR, lockForbids: true };
const author: Permission = { role: Role.AUTHOR, lockForbids: false };
const edit: Permission = { role: Role.AUTHOR, lockForbids: true };

/** The server decides, in server/web/access/permissions.cpp. This copy only greys controls out. */
const PERMISSIONS: Record<RequestName, Permission> = {
  hello: view,
  clock: view,
  subscribe: view,
  getStatus: view,
  getScore: view,
  getNotation: view,
  getVariable: view,
  getScenarios: view,
  listFunctions: view,
  getAccess: view,
  transport: operate,
  command: operate,
  setVariable: operate,
  controlScenario: operate,
  silence: operate,
  listDevices: operate,
  selectInput: operate,
  pitch: operate,
  audio: operate,
  getOutputs: operate,
  listPieces: operate,
  getPiece: operate,
  assignDisplay: operate,
  setDesk: operate,
  analyzeScore: operate,
  listPerformances: operate,
  getPerformance: operate,
  readPerformance: operate,
  exportPerformance: operate,
  resumePerformance: operate,
  repeatPassage: rehearse,
  checkScore: author,
  checkFile: author,
  listParts: author,
  deletePerformance: author,
  createToken: author,
  revokeToken: author,
  loadScore: edit,
  loadPiece: edit,
  evaluate: edit,
  setRouting: edit,
  addPiece: edit,
  saveFile: edit,
  arrangePiece: edit,
  deletePiece: edit,
};

/** The least role that the server takes a request from. Some arguments need a higher one. */
export const roleFor = (request: RequestName): Role => PERMISSIONS[request].role;

export const lockRefuses = (request: RequestName): boolean => PERMISSIONS[request].lockForbids;
