const STANDINGS = {
  front: { name: "on the front", mode: "lines+markers+text", marker: { color: PALETTE[0], size: 10 }, line: { color: PALETTE[0] } },
  dominated: { name: "meets on_time", mode: "markers+text", marker: { color: PALETTE[7], size: 9, symbol: "circle-open" } },
  short: { name: "unfinished in some years, so its loss is too low", mode: "markers+text", marker: { color: RED, size: 10, symbol: "triangle-up-open" } },
  late: { name: "misses a deadline too often", mode: "markers+text", marker: { color: RED, size: 9, symbol: "x" } },
};
const money = (value) => `${INTEGER.format(value)}${plain(data.unit)}`;

const traces = Object.entries(STANDINGS).map(([standing, look]) => {
  const points = data.points.filter((point) => point.standing === standing).sort((a, b) => a.cost - b.cost);
  return {
    ...look,
    x: points.map((point) => point.cost),
    y: points.map((point) => point.loss),
    text: points.map((point) => String(point.number)),
    textposition: "top right",
    hovertext: points.map(({ name, cost, loss }) => `${plain(name)}<br>fleet ${money(cost)}, lost ${money(loss)}<br>total ${money(cost + loss)}`),
    hoverinfo: "text",
    cliponaxis: false,
  };
});

// The ranges are set here, so that the line of equal totals does not widen them.
function range(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = 0.1 * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}
const axis = (name, values) => ({ title: { text: plain(data.unit ? `${name} (${data.unit.trim()})` : name) }, range: range(values), tickformat: ",~f" });
const xaxis = axis("fleet cost", data.points.map((point) => point.cost));
const yaxis = axis("lost revenue, mean", data.points.map((point) => point.loss));

const best = data.points.find((point) => point.cheapest);
if (best) {
  const ring = { color: PALETTE[1], size: 20, symbol: "circle-open", line: { width: 2 } };
  const equal = xaxis.range.map((cost) => best.cost + best.loss - cost);
  traces.push(
    { name: "cheapest in total", x: [best.cost], y: [best.loss], mode: "markers", marker: ring, hoverinfo: "skip" },
    { x: [...xaxis.range], y: equal, mode: "lines", line: { color: PALETTE[1], dash: "dot", width: 1.5 }, hoverinfo: "skip", showlegend: false },
  );
}
await plot(byId("front"), traces, { height: 420, showlegend: true, xaxis, yaxis });
document.body.dataset.drawn = "yes";
