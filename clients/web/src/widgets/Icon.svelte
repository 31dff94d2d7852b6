<script lang="ts" module>
  const outlines = {
    close: "M6 6l12 12M18 6L6 18",
    plus: "M12 5v14M5 12h14",
    minus: "M5 12h14",
    follow: "M4 10v4M8 6v12M12 3v18M16 8v8M20 11v2",
    previousEvent: "M15 6l-6 6 6 6",
    nextEvent: "M9 6l6 6-6 6",
    previousLabel: "M18 6l-6 6 6 6M7 6v12",
    nextLabel: "M6 6l6 6-6 6M17 6v12",
    file: "M14 3H6v18h12V7zM14 3v4h4",
    folder: "M3 6v13h18V8h-9l-2-3H3z",
    lock: "M6 11h12v9H6zM8.5 11V7.5a3.5 3.5 0 0 1 7 0V11",
    unlock: "M6 11h12v9H6zM8.5 11V7.5a3.5 3.5 0 0 1 6.8-1.2",
    share: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h2v2h-2zM19 19h1v1h-1zM20 14v1M14 20h1",
    history: "M4 5v5h5M4.5 10A8 8 0 1 1 4 14M12 8v4.5l3 2",
    alarm: "M12 4l9 16H3zM12 10v4M12 17v.1",
    mic: "M9 6a3 3 0 0 1 6 0v5a3 3 0 0 1-6 0zM5.5 11a6.5 6.5 0 0 0 13 0M12 18v3",
    trash: "M4 7h16M9 7V4h6v3M6.5 7l1 13h9l1-13",
    check: "M5 13l4.5 4.5L19 7",
    chart: "M3 17l5-8 5 6 8-10",
    mute: "M4 9.5v5h3.5L12 19V5L7.5 9.5zM16 9.5l5 5M21 9.5l-5 5",
    sound: "M4 9.5v5h3.5L12 19V5L7.5 9.5zM16 9a4.5 4.5 0 0 1 0 6M18.5 6a8.5 8.5 0 0 1 0 12",
    repeat: "M17 3l3 3-3 3M20 6H8a4 4 0 0 0-4 4v1M7 21l-3-3 3-3M4 18h12a4 4 0 0 0 4-4v-1",
    download: "M12 4v11M7 11l5 5 5-5M5 20h14",
    display: "M3 5h18v11H3zM12 16v4M8 20h8",
    fit: "M4 6v12M20 6v12M8 12h8M10 9.5L7.5 12l2.5 2.5M14 9.5l2.5 2.5-2.5 2.5",
    refresh: "M20 5v5h-5M19.5 10A8 8 0 1 0 20 14",
  };
  const solids = {
    play: "M8 5l11 7-11 7z",
    pause: "M7 6h2.5v12H7zM14.5 6H17v12h-2.5z",
    stop: "M7 7h10v10H7z",
  };
  const paths = { ...outlines, ...solids };
</script>

<script lang="ts">
  const { name }: { name: keyof typeof paths } = $props();
</script>

<svg viewBox="0 0 24 24" aria-hidden="true" fill={name in solids ? "currentColor" : "none"}>
  <path d={paths[name]} />
</svg>

<style>
  svg {
    flex: none;
    width: 1.25em;
    height: 1.25em;
    stroke: currentColor;
    stroke-width: 2;
    stroke-linecap: round;
    stroke-linejoin: round;
  }
</style>
