import type { Parts, Roles } from "@colla/client";

export const PART_ROLES = ["Follow", "Accompany", "Leave out"] as const;
export type PartRole = (typeof PART_ROLES)[number];

/** Each part's role, with the server's defaults where nothing is chosen. */
export function rolesOf({ parts }: Parts, { follow = [], accompany = [] }: Roles = {}): PartRole[] {
  const first = parts.find(({ notes }) => notes > 0) ?? parts[0];
  return parts.map((part) => {
    const isIn = (names: string[]): boolean =>
      names.includes(String(part.number)) || names.includes(part.name);
    if (follow.length > 0 ? isIn(follow) : part === first) return "Follow";
    return accompany.length === 0 || isIn(accompany) ? "Accompany" : "Leave out";
  });
}

/** What to send, or why it cannot be. Parts go by number, since two may share a name. */
export function choiceOf({ parts }: Parts, roles: readonly PartRole[]): Roles | string {
  const numbers = (role: PartRole): string[] =>
    parts.filter((_, index) => roles[index] === role).map(({ number }) => String(number));
  const [follow, accompany] = [numbers("Follow"), numbers("Accompany")];
  if (follow.length === 0) return "Choose a part to follow.";
  return { follow, accompany: accompany.length === 0 && roles.includes("Leave out") ? ["none"] : accompany };
}
