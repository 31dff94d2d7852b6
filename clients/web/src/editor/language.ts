// Highlighting. It only colours: what a text means is for the server's compiler to say.
import { HighlightStyle, StreamLanguage, type StringStream } from "@codemirror/language";
import { tags } from "@lezer/highlight";
import { ATTRIBUTES, EVENTS, KEYWORDS, OLD_KEYWORDS } from "./vocabulary";

const WORD = /^[^\s,;"\\$@()[\]{}]+?(?=[\s,;"\\$@()[\]{}]|\/[/*]|:=|$)/;
const NUMBER = /^(\d+\/\d+|\d+(\.\d+|\.(?!\.))?(e[+-]?\d+)?|\.\d+)(ms|s)?(?![\p{L}_])/iu;
const PITCH = /^-?[A-G][#bx]?-?\d[#bx]?([+-]\d+)?$/i;

const events = new Set(EVENTS);
const keywords = new Set([...KEYWORDS, ...OLD_KEYWORDS, ...ATTRIBUTES]);

interface State {
  inComment: boolean;
  /** What the next plain word is. */
  expects: "receiver" | "label" | "argument";
}

function token(stream: StringStream, state: State): string | null {
  if (stream.sol()) state.expects = "receiver";
  if (state.inComment || stream.match("/*")) {
    state.inComment = !stream.match(/^.*?\*\//);
    if (state.inComment) stream.skipToEnd();
    return "comment";
  }
  if (stream.eatSpace()) return null;
  if (stream.match(/^(;|\/\/).*/)) return "comment";
  if (stream.match(/^"(\\.|[^"\\])*"?/)) return state.expects === "label" ? "labelName" : "string";
  if (stream.match(/^\$[\p{L}\d_]*/u)) return "variableName";
  if (stream.match(/^@[\p{L}\d_]*/u))
    return keywords.has(stream.current().toLowerCase()) ? "modifier" : "macroName";
  if (stream.match(NUMBER)) return "number";
  if (stream.match(/^[{}]/)) {
    state.expects = "receiver";
    return "bracket";
  }
  if (stream.match(/^(:=|[+*/-]=)/)) state.expects = "argument";
  else if (!stream.match(/^([+*/%<>=!&|?]|\.\.|-(?!\p{L}))/u) && stream.match(WORD))
    return word(stream.current(), state);
  else if (stream.current() === "") stream.next();
  return "operator";
}

function word(text: string, state: State): string | null {
  const { expects } = state;
  if (expects === "label") return PITCH.test(text) ? "atom" : "labelName";
  if (/^m?s$/.test(text)) return "number";
  if (/^(true|false)$/i.test(text)) return "bool";
  state.expects = "argument";
  if (expects === "receiver" && events.has(text.toUpperCase())) {
    state.expects = "label";
    return "heading";
  }
  if (keywords.has(text.toLowerCase()) && (expects === "receiver" || /^(in|else|tab|map|nim)$/i.test(text)))
    return "keyword";
  return expects === "receiver" || text.includes("::") ? "macroName" : null;
}

export const scoreLanguage = StreamLanguage.define<State>({
  name: "colla",
  startState: () => ({ inComment: false, expects: "receiver" }),
  token,
  languageData: {
    commentTokens: { line: "//" },
    closeBrackets: { brackets: ["(", "[", "{", '"'] },
    wordChars: "$@",
  },
});

/** In the colours that mean the same elsewhere: notes are blue, and what the score sends is violet. */
export const scoreColours = HighlightStyle.define([
  { tag: tags.comment, color: "#7c8697" },
  { tag: tags.heading, color: "var(--note)", fontWeight: "600" },
  { tag: tags.atom, color: "#b4c6e2" },
  { tag: tags.labelName, color: "var(--now)", fontWeight: "600" },
  { tag: tags.macroName, color: "var(--cue)" },
  { tag: [tags.keyword, tags.modifier], color: "#e39ac4" },
  { tag: tags.variableName, color: "var(--curve)" },
  { tag: [tags.string, tags.bool], color: "var(--good)" },
  { tag: [tags.operator, tags.bracket], color: "var(--muted)" },
]);
