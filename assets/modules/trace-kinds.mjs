// Sets up each kind of plotly trace when a figure first needs it. See `pages/scripts.py`.
const idle = globalThis.idleTraces ?? [];
const ready = new Set([undefined, "scatter"]);
const { react } = Plotly;

Plotly.react = (plot, figure) => {
  // A kind tells its name only once it is set up.
  while (idle.length && figure.data?.some(({ type }) => !ready.has(type))) {
    const kind = idle.shift()();
    Plotly.register(kind);
    ready.add(kind.name);
  }
  return react(plot, figure);
};
