// From the view whose token is likeliest to have the highest role.
const VIEWS = ["home", "history", "remote", "display"];
const keyOf = (view: string): string => `colla.v1.token.${view}`;

/** The secret in what someone pasted: a bare one, or a whole link. */
export function secretIn(text: string): string | undefined {
  return /^(?:.*[#&]token=)?([\w-]+)(?:&.*)?$/.exec(text.trim())?.[1];
}

/**
 * The tokens that this browser holds for the server. Each view keeps its own, so that opening a
 * display's link does not demote the dashboard, and borrows another view's when it has none.
 */
export class Keyring {
  readonly #view: string;
  #token: string | undefined;

  constructor(view: string) {
    this.#view = view;
    this.#token = stored((storage) =>
      [view, ...VIEWS].map((each) => storage.getItem(keyOf(each))).find(Boolean),
    );
  }

  get token(): string | undefined {
    return this.#token;
  }

  keep(token: string): void {
    this.#token = token;
    stored((storage) => storage.setItem(keyOf(this.#view), token));
  }

  /** Drops the token in use from every view. */
  forget(): void {
    stored((storage) => {
      for (const key of VIEWS.map(keyOf)) if (storage.getItem(key) === this.#token) storage.removeItem(key);
    });
    this.#token = undefined;
  }

  /** Keeps the token of a link, and takes it out of the address bar and the tab's history. */
  takeFromAddress(): string | undefined {
    if (!/[#&]token=/.test(location.hash)) return undefined;
    const token = secretIn(location.hash);
    history.replaceState(history.state, "", location.pathname + location.search);
    if (token) this.keep(token);
    return token;
  }
}

function stored<Result>(use: (storage: Storage) => Result | null): Result | undefined {
  try {
    return use(localStorage) ?? undefined;
  } catch {
    // A browser may forbid storage. The token then lasts as long as the page.
    return undefined;
  }
}
