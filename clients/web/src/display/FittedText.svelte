<!-- Text as large as its box allows. It breaks a word only if the word would be too small otherwise. -->
<script lang="ts">
  // Pixels.
  const SMALLEST = 12;
  const SMALLEST_UNBROKEN = 24;

  const { text, tallest = 0.7 }: { text: string; /** A line's share of the height. */ tallest?: number } =
    $props();

  let width = $state(0);
  let height = $state(0);
  let line: HTMLElement;

  /** The largest size that fits, to a pixel or so. */
  function largest(wrap: "normal" | "anywhere"): number {
    line.style.overflowWrap = wrap;
    let [low, high] = [SMALLEST, Math.max(SMALLEST, height * tallest)];
    while (high - low > 1) {
      const size = (low + high) / 2;
      line.style.fontSize = `${size}px`;
      if (line.scrollWidth <= width + 1 && line.offsetHeight <= height) low = size;
      else high = size;
    }
    line.style.fontSize = `${low}px`;
    return low;
  }

  let fontsReady = $state(false);
  void document.fonts.ready.then(() => (fontsReady = true));
  // A number that changes many times a second keeps its width, since digits are all as wide.
  const shape = $derived(text.replace(/\d/g, "0"));

  $effect(() => {
    void [shape, fontsReady];
    if (largest("normal") < SMALLEST_UNBROKEN) largest("anywhere");
  });
</script>

<div bind:clientWidth={width} bind:clientHeight={height}><p bind:this={line}>{text}</p></div>

<style>
  div {
    position: relative;
    display: flex;
    align-items: center;
    min-height: 0;
  }
  p {
    position: absolute;
    width: 100%;
    font-weight: 600;
    letter-spacing: -0.02em;
    line-height: 1.15;
    text-align: center;
    white-space: pre-line;
  }
</style>
