/** Which view an address asks for. `home` is the dashboard on a server, and the overview on a hub. */
export type Route =
  | { view: "home" | "remote" | "history" | "unknown" }
  | { view: "display"; name: string; server: string | undefined };

export function routeOf({ pathname, search }: { pathname: string; search: string }): Route {
  const [, first = "", ...rest] = pathname.replace(/\/+$/, "").split("/");
  if (first === "display") {
    const server = new URLSearchParams(search).get("server") ?? undefined;
    return { view: "display", name: decoded(rest.join("/")), server };
  }
  if (rest.length > 0) return { view: "unknown" };
  if (first === "" || first === "index.html") return { view: "home" };
  return { view: first === "remote" || first === "history" ? first : "unknown" };
}

/** On a hub, `server` names the server whose display it is. */
export function displayPath(name: string, server?: string): string {
  const query = server === undefined ? "" : `?${new URLSearchParams({ server })}`;
  return `/display/${encodeURIComponent(name)}${query}`;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A name typed with a bare percent sign.
    return text;
  }
}
