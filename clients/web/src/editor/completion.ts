import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import type { FunctionInfo } from "@colla/client";
import { ATTRIBUTES, COMMANDS, EVENTS, KEYWORDS, SYSTEM_VARIABLES } from "./vocabulary";

const NAME = /(?:[$@]|::)?[\p{L}\d_]*(?:::[\p{L}\d_]*)?$/u;
// Each finds one kind of name in a score's text.
const DEFINED = {
  variable: /(\$[\p{L}_][\p{L}\d_]*)/gu,
  function: /@(?:fun|macro)_def\s+(@[\p{L}\d_]+)/giu,
  namespace: /([\p{L}]*::[\p{L}\d_]+)/gu,
  text: /^[ \t]*(?:[\d./]+(?:\s*m?s)?[ \t]+)?([\p{L}_][\p{L}\d_-]*)[ \t]+[^\s{]/gmu,
  constant:
    /^[ \t]*(?:NOTE\s+\S+|(?:CHORD|TRILL|MULTI)\s*\(.*\)|EVENT)[ \t]+[\d./]+[ \t]+([\p{L}_][\p{L}\d_]*)/gimu,
};

export interface Known {
  functions: readonly FunctionInfo[];
  /** The texts of the piece's other files. */
  others: readonly string[];
}

const offered = (labels: Iterable<string>, type: string): Completion[] =>
  [...labels].map((label) => ({ label, type }));

/** Offers the language's words, the predefined functions and the piece's own names, by what is being typed. */
export function complete(context: CompletionContext, { functions, others }: Known): CompletionResult | null {
  const line = context.state.doc.lineAt(context.pos);
  const before = line.text.slice(0, context.pos - line.from);
  const typed = NAME.exec(before)?.[0] ?? "";
  const lead = before.slice(0, before.length - typed.length);
  const inCommentOrText = /;|\/\/|"/.test(lead.replace(/"(\\.|[^"\\])*"/g, ""));
  if (inCommentOrText || /^\d/.test(typed) || (typed === "" && !context.explicit)) return null;

  const from = context.pos - typed.length;
  // Without the half-typed word, which is no name yet.
  const text = [context.state.sliceDoc(0, from) + context.state.sliceDoc(context.pos), ...others].join("\n");
  const own = (type: keyof typeof DEFINED): Completion[] =>
    offered(new Set([...text.matchAll(DEFINED[type])].map((match) => match[1] ?? "")), type);

  let options: Completion[];
  if (typed.startsWith("$")) {
    options = [...offered(SYSTEM_VARIABLES, "variable"), ...own("variable")];
  } else if (typed.startsWith("@")) {
    const predefined = functions.map(({ name, signature, summary }) => ({
      label: name,
      type: "function",
      detail: signature.slice(name.length),
      info: summary.replaceAll("`", ""),
    }));
    options = [...offered(ATTRIBUTES, "keyword"), ...own("function"), ...predefined];
  } else if (/@jump\b[^@]*$|label\s+$/i.test(lead)) {
    options = own("constant");
  } else if (typed.includes("::") || /(^|\{)[\s\d./]*(m?s\s+)?$/.test(lead)) {
    options = [
      ...offered([...EVENTS, ...KEYWORDS], "keyword"),
      ...offered(COMMANDS, "namespace"),
      ...own("namespace"),
      ...own("text"),
    ];
  } else {
    return null;
  }
  const labels = new Set<string>();
  return {
    from,
    options: options.filter(({ label }) => !labels.has(label) && labels.add(label)),
    validFor: /^[$@]?[\p{L}\d_]+$/u,
  };
}
