<!-- CodeMirror on one document. Mount it anew for another. -->
<script lang="ts" module>
  // Each document's selection and undo history, while another is shown.
  const memories = new WeakMap<object, { doc: string }>();
</script>

<script lang="ts">
  import { autocompletion } from "@codemirror/autocomplete";
  import { historyField, isolateHistory } from "@codemirror/commands";
  import { setDiagnostics } from "@codemirror/lint";
  import { unifiedMergeView } from "@codemirror/merge";
  import { Compartment, EditorState } from "@codemirror/state";
  import { EditorView, keymap } from "@codemirror/view";
  import type { Diagnostic, Place } from "@colla/client";
  import { onMount, untrack } from "svelte";
  import { complete, type Known } from "./completion";
  import type { ScoreDocument } from "./document.svelte";
  import { lineFinder, marksOf, rangeOf } from "./places";
  import { basics, markEvent } from "./setup";

  // How far down the view the present event's line may come before the text is turned.
  const LOWEST_EVENT = 0.75;

  interface Props {
    document: ScoreDocument;
    readonly: boolean;
    /** Of the text as it is now. */
    diagnostics: readonly Diagnostic[];
    /** The present event's line in the loaded text. */
    eventLine: number | undefined;
    /** A place to go to. It is cleared on arrival. */
    goal: Place | undefined;
    known: () => Known;
    onrun: () => void;
  }
  let {
    document: given,
    readonly,
    diagnostics,
    eventLine,
    goal = $bindable(),
    known,
    onrun,
  }: Props = $props();
  const document = untrack(() => given);
  const [access, comparison] = [new Compartment(), new Compartment()];

  let parent: HTMLElement;
  let view: EditorView;
  /** The editor's own text, to tell its changes from those that come from outside. */
  let shown = "";

  const theirs = $derived(document.conflict ? document.saved?.text : undefined);
  const findLine = $derived(
    document.loadedText === undefined ? undefined : lineFinder(document.loadedText, document.text),
  );
  const eventOffset = $derived(eventLine === undefined ? undefined : findLine?.(eventLine));

  /** The selected text, or else the cursor's line. */
  export function selection(): string {
    const { from, to, empty } = view.state.selection.main;
    return empty ? view.state.doc.lineAt(from).text : view.state.sliceDoc(from, to);
  }

  function mergeButton(type: "accept" | "reject", act: (event: MouseEvent) => void): HTMLElement {
    const button = window.document.createElement("button");
    button.textContent = type === "accept" ? "Keep mine" : "Take theirs";
    button.onclick = act;
    return button;
  }

  onMount(() => {
    const extensions = [
      keymap.of([{ key: "Mod-Enter", run: () => (onrun(), true) }]),
      basics,
      autocompletion({ override: [(context) => complete(context, known())], icons: false }),
      access.of([]),
      comparison.of([]),
      EditorView.contentAttributes.of({ "aria-label": "Score text" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged && (shown = state.doc.toString()) !== document.text) document.edit(shown);
      }),
    ];
    const memory = memories.get(document);
    shown = memory?.doc ?? document.text;
    const state = memory
      ? EditorState.fromJSON(memory, { extensions }, { history: historyField })
      : EditorState.create({ doc: shown, extensions });
    view = new EditorView({
      parent,
      state,
      scrollTo: EditorView.scrollIntoView(state.selection.main, { y: "center" }),
    });
    return () => {
      memories.set(document, view.state.toJSON({ history: historyField }));
      view.destroy();
    };
  });

  // As a change like any other, so that Undo brings discarded edits back.
  $effect(() => {
    const { text } = document;
    if (text === shown) return;
    const anchor = Math.min(view.state.selection.main.head, text.length);
    const changes = { from: 0, to: view.state.doc.length, insert: text };
    untrack(() => view.dispatch({ changes, selection: { anchor }, annotations: isolateHistory.of("full") }));
  });

  $effect(() => view.dispatch({ effects: access.reconfigure(EditorState.readOnly.of(readonly)) }));
  $effect(() =>
    view.dispatch(setDiagnostics(view.state, marksOf(diagnostics, document.name, view.state.doc))),
  );

  $effect(() => {
    // Cleared first, or it would keep the text that it compared with before.
    view.dispatch({ effects: comparison.reconfigure([]) });
    if (theirs === undefined) return;
    const merge = unifiedMergeView({
      original: theirs,
      gutter: false,
      mergeControls: !readonly && mergeButton,
      collapseUnchanged: {},
    });
    view.dispatch({ effects: comparison.reconfigure(merge) });
  });

  $effect(() => {
    view.dispatch({ effects: markEvent.of(eventOffset) });
    // It follows the music only while nobody is typing. CodeMirror's own scrolling would move the page too.
    if (eventOffset === undefined || view.hasFocus) return;
    const { top } = view.lineBlockAt(Math.min(eventOffset, view.state.doc.length));
    const { scrollTop, clientHeight } = view.scrollDOM;
    if (top < scrollTop || top > scrollTop + LOWEST_EVENT * clientHeight)
      view.scrollDOM.scrollTop = top - (1 - LOWEST_EVENT) * clientHeight;
  });

  $effect(() => {
    if (goal?.file !== document.name) return;
    const { from, to } = rangeOf(view.state.doc, goal);
    view.dispatch({
      selection: { anchor: from, head: to },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    view.focus();
    goal = undefined;
  });
</script>

<div class="editor"><div bind:this={parent}></div></div>

<style>
  .editor {
    position: relative;
    flex: 1;
    min-height: 16rem;
    isolation: isolate;
  }
  .editor > div {
    position: absolute;
    inset: 0;
  }
</style>
