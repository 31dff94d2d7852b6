// The extensions that every editor has.
import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { highlightSelectionMatches, search, searchKeymap } from "@codemirror/search";
import { StateEffect, StateField, type Extension } from "@codemirror/state";
import {
  Decoration,
  drawSelection,
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { scoreColours, scoreLanguage } from "./language";

/** Marks the line at an offset as the present event's, or none. */
export const markEvent = StateEffect.define<number | undefined>();

const eventLine = Decoration.line({ class: "cm-event", attributes: { "aria-current": "step" } });

const presentEvent = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, changes, newDoc }) {
    const effect = effects.find((each) => each.is(markEvent));
    if (!effect) return marks.map(changes);
    const offset = effect.value as number | undefined;
    return Decoration.set(
      offset === undefined ? [] : eventLine.range(newDoc.lineAt(Math.min(offset, newDoc.length)).from),
    );
  },
  provide: (field) => EditorView.decorations.from(field),
});

const tint = (colour: string, percent: number): string =>
  `color-mix(in srgb, var(--${colour}) ${percent}%, transparent)`;

const theme = EditorView.theme(
  {
    "&": { height: "100%", fontSize: "0.875rem" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6" },
    ".cm-content": { padding: "0.5rem 0" },
    ".cm-line": { paddingLeft: "0.75rem" },
    ".cm-cursor": { borderLeft: "2px solid var(--focus)" },
    ".cm-gutters": { background: "var(--panel)", border: "0", color: "#6b7586", paddingLeft: "0.5rem" },
    ".cm-activeLineGutter": { background: "none", color: "var(--text)" },
    ".cm-selectionBackground, &.cm-focused > .cm-scroller > .cm-selectionLayer .cm-selectionBackground": {
      background: tint("focus", 22),
    },
    ".cm-selectionMatch": { background: tint("focus", 10) },
    ".cm-event": { background: tint("now", 13), boxShadow: "inset 3px 0 var(--now)" },
    ".cm-lintRange-error": { background: tint("bad", 18), textDecoration: "underline wavy var(--bad)" },
    ".cm-lintRange-warning": { background: "none", textDecoration: "underline wavy var(--warn)" },
    ".cm-tooltip, .cm-panels": { background: "var(--raised)", color: "var(--text)" },
    ".cm-tooltip": { border: "1px solid #394150", borderRadius: "0.4rem" },
    ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: "var(--mono)" },
    ".cm-tooltip-autocomplete ul li[aria-selected]": { background: tint("focus", 22), color: "var(--text)" },
    ".cm-completionDetail": { color: "var(--muted)", fontStyle: "normal", marginLeft: "0" },
    ".cm-completionMatchedText": { color: "var(--focus)", textDecoration: "none" },
    ".cm-button, .cm-textfield": {
      height: "1.75rem",
      background: "var(--page)",
      border: "1px solid var(--line)",
      borderRadius: "0.3rem",
      fontSize: "0.8125rem",
    },
    "& .cm-scroller .cm-collapsedLines": { background: "var(--page)", color: "var(--muted)" },
    "& .cm-collapsedLines::before, & .cm-collapsedLines::after": { display: "none" },
    ".cm-deletedChunk": { minHeight: "1.75rem", paddingLeft: "0.75rem", background: tint("bad", 12) },
    ".cm-deletedChunk .cm-chunkButtons button": {
      height: "1.5rem",
      color: "var(--text)",
      border: "1px solid #394150",
    },
  },
  { dark: true },
);

export const basics: Extension = [
  lineNumbers(),
  highlightActiveLineGutter(),
  highlightSpecialChars(),
  history(),
  drawSelection(),
  bracketMatching(),
  closeBrackets(),
  search({ top: true }),
  highlightSelectionMatches(),
  scoreLanguage,
  syntaxHighlighting(scoreColours),
  presentEvent,
  theme,
  // Tab only completes, so that it still leads out of the editor.
  keymap.of([
    { key: "Tab", run: acceptCompletion },
    ...closeBracketsKeymap,
    ...defaultKeymap,
    ...searchKeymap,
    ...historyKeymap,
    ...lintKeymap,
  ]),
];
