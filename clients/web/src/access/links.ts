import type { Access, Role, Token } from "@colla/client";

const isLoopback = (url: string): boolean =>
  /^(localhost|.*\.localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);

/** Where another device can reach the server. The page's own address is known to work, so it leads. */
export function reachableUrls({ urls }: Pick<Access, "urls">, origin: string): string[] {
  return [...new Set(isLoopback(origin) ? urls : [origin, ...urls])];
}

/** The tokens that a link may carry: of exactly this role, the standing one first. */
export function tokensFor({ grants, tokens }: Pick<Access, "grants" | "tokens">, role: Role): Token[] {
  const all = [...grants, ...tokens].filter((token) => token.role === role);
  return all.filter((token, index) => all.findIndex(({ label }) => label === token.label) === index);
}

/** The secret goes in the fragment, which a browser sends to no server. */
export const linkTo = (base: string, path: string, token: Token | undefined): string =>
  `${base.replace(/\/$/, "")}${path}${token ? `#token=${token.secret}` : ""}`;
