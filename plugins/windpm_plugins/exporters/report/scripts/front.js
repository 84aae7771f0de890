// The chart of the front. It marks the bound, each strategy's plan, the user's plan and the chosen plan.

const SOLUTIONS = data.front.map((_, row) => row + 1);

// An objective in money goes on the horizontal axis, so that the chart shows what the other objective costs.
const axes = {
  across: Math.max(
    data.objectives.findIndex((objective) => objective.money),
    0,
  ),
};
axes.up = axes.across === 0 ? 1 : 0;

const leftToRight = () =>
  [...SOLUTIONS].sort((a, b) => data.front[a - 1][axes.across] - data.front[b - 1][axes.across]);
const strategiesOf = (solution) => Object.keys(data.highlights).filter((label) => data.highlights[label] === solution);
const placed = (points) => ({
  x: points.map((values) => values[axes.across]),
  y: points.map((values) => values[axes.up]),
});

function planMarkers(keys, style) {
  const points = keys.map((key) => data.others[key]?.values ?? data.front[key - 1]);
  const hovertext = keys.map((key, i) => {
    const values = data.objectives.map(({ label }, column) => `${plain(label)}: ${figure(points[i][column])}`);
    return [`<b>${key === "baseline" ? "Your plan" : `Plan ${key}`}</b>`, ...values].join("<br>");
  });
  return {
    ...placed(points),
    customdata: keys,
    hovertext,
    hoverinfo: "text",
    mode: "markers",
    showlegend: false,
    ...style,
  };
}

function frontTraces() {
  const third = data.objectives.findIndex((_, column) => column !== axes.across && column !== axes.up);
  const shaded = third >= 0 && {
    color: data.front.map((values) => values[third]),
    colorscale: "Viridis",
    colorbar: { title: { text: plain(data.objectives[third].label), side: "right" }, thickness: 10, outlinewidth: 0 },
  };
  const traces = [
    planMarkers(SOLUTIONS, {
      name: "Plans",
      marker: { size: SOLUTIONS.length > 150 ? 5 : 8, color: PALETTE[0], ...shaded },
    }),
    planMarkers([...new Set(Object.values(data.highlights))], {
      name: "Strategies",
      marker: { symbol: "diamond", size: 12, color: PALETTE[1], line: { color: "white", width: 1 } },
    }),
  ];
  if (yourPlan && !yourPlan.values.includes(null)) {
    const marker = { symbol: "x", size: 11, color: yourPlan.breaches ? RED : INK };
    const name = yourPlan.breaches ? "Your plan, with breaches" : "Your plan";
    traces.push(planMarkers(["baseline"], { name, marker, showlegend: true }));
  }
  if (data.bound && data.objectives.length === 2) {
    const line = { color: "#566572", dash: "dot", width: 1.5 };
    const name = "Bound: no plan lies beyond";
    traces.push({ ...placed(data.bound.outline), name, line, mode: "lines", hoverinfo: "skip", showlegend: true });
  }
  return traces;
}

// Put a label on the worse side of the front, which is empty. Near the chart's edge, put it on the better side.
function strategyLabels() {
  const { x, y } = placed(data.front);
  const worse = (column) => (data.objectives[column].maximise ? -1 : 1);
  const hasRoom = (values, value, side) => {
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return (side > 0 ? most - value : value - least) >= 0.25 * (most - least);
  };
  return [...new Set(Object.values(data.highlights))].map((solution) => {
    const [across, up] = [worse(axes.across), worse(axes.up)];
    const [roomAcross, roomUp] = [hasRoom(x, x[solution - 1], across), hasRoom(y, y[solution - 1], up)];
    return {
      x: x[solution - 1],
      y: y[solution - 1],
      text: strategiesOf(solution).map(plain).join("<br>"),
      xanchor: roomAcross === across > 0 ? "left" : "right",
      ax: roomAcross ? 22 * across : 0,
      ay: roomAcross ? -up * 24 * roomUp : up * 22,
      align: "left",
      standoff: 8,
      arrowhead: 0,
      arrowwidth: 1,
      arrowcolor: "#aebac4",
      bgcolor: "rgba(255,255,255,0.8)",
    };
  });
}

function drawFront(plan) {
  const view = `${axes.across} ${axes.up}`;
  const axis = (column) => {
    const { label, maximise } = data.objectives[column];
    return { title: { text: `${plain(label)}, ${maximise ? "more" : "less"} is better` }, tickangle: 0 };
  };
  const marker = { symbol: "circle-open", size: 19, color: INK, line: { width: 2.5 } };
  const ring = {
    ...placed([plan.values]),
    name: "Chosen",
    marker,
    mode: "markers",
    hoverinfo: "skip",
    showlegend: false,
  };
  return plot(byId("front"), [...frontTraces(), ring], {
    height: 350,
    hovermode: "closest",
    uirevision: view,
    xaxis: axis(axes.across),
    yaxis: axis(axes.up),
    annotations: strategyLabels(),
  });
}
