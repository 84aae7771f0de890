const colour = (position) => PALETTE[position % PALETTE.length];
const DASHES = ["solid", "dash", "dot"];
const titled = (text) => ({ title: { text: plain(text) } });

// A row per variant and a dot per seed.
function drawDots(element, positions, value, xaxis, label = (variant) => variant.label) {
  const shown = positions.filter((position) => data.variants[position].runs.some((run) => value(run) != null));
  const traces = shown.map((position, row) => {
    const runs = data.variants[position].runs.filter((run) => value(run) != null);
    return {
      x: runs.map(value),
      y: runs.map(() => row),
      text: runs.map((run) => `seed ${run.seed}: ${figure(value(run))}`),
      hoverinfo: "text",
      mode: "markers",
      cliponaxis: false,
      marker: { color: colour(position), size: 10, opacity: 0.7 },
    };
  });
  const ticktext = shown.map((position) => plain(label(data.variants[position])));
  const yaxis = { tickvals: shown.map((_, row) => row), ticktext, range: [shown.length - 0.5, -0.5], ticklabelstandoff: 8 };
  return plot(element, traces, { showlegend: false, height: 70 + 30 * shown.length, xaxis, yaxis });
}

function drawFronts(chart, index) {
  const element = byId(`fronts-${index}`);
  if (chart.x === 0) return drawDots(element, chart.variants, (run) => run.front[0]?.[0], titled(chart.axes[0]));
  const traces = chart.variants.flatMap((position) => {
    const variant = data.variants[position];
    return variant.runs.map((run) => ({
      name: plain(variant.label),
      legendgroup: String(position),
      showlegend: run.typical,
      opacity: run.typical ? 1 : 0.35,
      x: run.front.map((point) => point[chart.x]),
      y: run.front.map((point) => point[0]),
      // With three or more objectives the points do not lie on one curve, so no line joins them.
      mode: chart.better.length > 2 ? "markers" : run.front.length > 60 ? "lines" : "lines+markers",
      line: { color: colour(position), dash: DASHES[Math.floor(position / PALETTE.length) % DASHES.length] },
      marker: { color: colour(position), size: 5 },
      hovertemplate: `%{fullData.name}, seed ${run.seed}<br>%{x:,.7~r}, %{y:,.6~r}<extra></extra>`,
    }));
  });
  return plot(element, traces, { height: 440, showlegend: true, xaxis: titled(chart.axes[0]), yaxis: titled(chart.axes[1]) });
}

function drawSchedules() {
  const position = Number(byId("variant").value);
  const { plans } = data.variants[position];
  const last = Math.max(...plans.map((plan) => plan.outages.reduce((end, outage) => Math.max(end, outage[2]), 0)));
  for (const old of byId("schedules").querySelectorAll(".chart")) Plotly.purge(old);
  const panels = plans.map((plan) => {
    const panel = document.createElement("div");
    const add = (tag, properties) => panel.appendChild(Object.assign(document.createElement(tag), properties));
    const values = Object.entries(plan.values).map(([name, value]) => `${name} ${figure(value)}`);
    add("h3", { textContent: plan.label });
    add("p", { className: "muted", textContent: values.join(", ") });
    add("div", { className: "chart" });
    return panel;
  });
  byId("schedules").replaceChildren(...panels);
  const drawn = plans.map(({ outages }, index) => {
    const bars = {
      type: "bar",
      orientation: "h",
      y: outages.map(([turbine]) => plain(turbine)),
      base: outages.map(([, start]) => start - 0.5),
      x: outages.map(([, start, end]) => end - start + 1),
      hovertext: outages.map(([turbine, start, end]) => `${plain(turbine)}: periods ${start} to ${end}`),
      hoverinfo: "text",
      marker: { color: colour(position) },
    };
    const xaxis = { ...titled("period"), range: [0.5, last + 0.5] };
    const yaxis = { type: "category", autorange: "reversed", tickfont: { size: 10 } };
    return plot(panels[index].lastChild, [bars], { height: 400, xaxis, yaxis });
  });
  return Promise.all(drawn);
}

const everyVariant = data.variants.map((_, position) => position);
const byProblem = [...everyVariant].sort((a, b) => data.variants[a].problem - data.variants[b].problem);
const mixed = new Set(data.variants.map((variant) => variant.problem).filter(Boolean)).size > 1;
const withProblem = (variant) => (mixed ? `${variant.label} (problem ${variant.problem})` : variant.label);

byId("variant").addEventListener("change", drawSchedules);
await Promise.all([
  ...data.charts.map(drawFronts),
  byId("hypervolume") && drawDots(byId("hypervolume"), byProblem, (run) => run.hypervolume, titled("share of the joint front"), withProblem),
  drawDots(byId("seconds"), everyVariant, (run) => run.seconds, { ...titled("seconds"), rangemode: "tozero" }),
  drawSchedules(),
]);
document.body.dataset.drawn = "yes";
