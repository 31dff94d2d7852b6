<!-- A component whose code is fetched when it is first shown. -->
<script lang="ts" generics="Props extends Record<string, unknown>">
  import type { Component } from "svelte";
  import { Session } from "../state/session.svelte";
  import Page from "./Page.svelte";

  // Milliseconds online before the page is loaded again. Shorter mends sooner; longer hammers less.
  const RELOAD_DELAY = 3000;

  const { load, props }: { load: () => Promise<{ default: Component<Props> }>; props: Props } = $props();
  const session = Session.current();

  // A browser remembers that an import failed, and a newer server has other files: only a reload helps.
  function reloadWhenOnline(): (() => void) | undefined {
    if (!session.online) return undefined;
    const timer = setTimeout(() => location.reload(), RELOAD_DELAY);
    return () => clearTimeout(timer);
  }
</script>

{#await load() then { default: Loaded }}
  <Loaded {...props} />
{:catch}
  <Page title="This view did not load">
    <p class="muted" {@attach reloadWhenOnline}>It is tried again as soon as the server answers.</p>
  </Page>
{/await}
