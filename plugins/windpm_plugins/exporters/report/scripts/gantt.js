// The Gantt chart, with the periods that the constraints forbid shaded behind it.

const MOST_NAMES = 80;
const LONGEST_NAME = 24;

// The row of each turbine that matches the search box, in the chosen sort order.
function rowsOf(plan) {
  const wanted = byId("find").value.trim().toLowerCase();
  const shown = [...data.turbines.keys()].filter((turbine) => data.turbines[turbine].toLowerCase().includes(wanted));
  if (byId("order").value === "start") {
    const first = firstOutages(plan);
    const [start, stop] = ["start", "stop"].map((key) => (turbine) => first.get(turbine)?.[key] ?? data.periods);
    shown.sort((a, b) => start(a) - start(b) || stop(a) - stop(b));
  }
  return new Map(shown.map((turbine, row) => [turbine, row]));
}

// The outages of the user's plan that a solution does not have.
function givenUp(plan) {
  const differs = ({ turbine, start, stop }) =>
    plan.outages[turbine].start !== start || plan.outages[turbine].stop !== stop;
  return plan.solution && yourPlan ? yourPlan.outages.filter(differs) : [];
}

function bars(outages, rows, style) {
  const shown = outages.filter(({ turbine }) => rows.has(turbine));
  return {
    type: "bar",
    orientation: "h",
    y: shown.map(({ turbine }) => rows.get(turbine)),
    base: shown.map(({ start }) => edgePlace(start)),
    x: shown.map(({ start, stop }) => edge(stop) - edge(start)),
    hovertext: shown.map((outage) => `<b>${plain(data.turbines[outage.turbine])}</b><br>${stretchName(outage)}`),
    hoverinfo: "text",
    ...style,
  };
}

// All of a rule's rectangles are one path, which stays quick for thousands of turbines.
function shading({ label, colour, shared, own }, rows) {
  const boxes = [
    ...shared.map(([start, stop]) => [start, stop, -0.5, rows.size - 0.5]),
    ...own
      .filter(([turbine]) => rows.has(turbine))
      .map(([turbine, start, stop]) => [start, stop, rows.get(turbine) - 0.5, rows.get(turbine) + 0.5]),
  ];
  return {
    name: plain(label),
    x: boxes.flatMap(([start, stop]) => [...[start, stop, stop, start].map(edgePlace), null]),
    y: boxes.flatMap(([, , top, bottom]) => [top, top, bottom, bottom, null]),
    mode: "none",
    fill: "toself",
    fillcolor: `${colour}44`,
    hoverinfo: "skip",
    zorder: -1,
  };
}

function dueMarks({ due }, rows) {
  const shown = due.filter(([turbine]) => rows.has(turbine));
  return {
    name: "Due",
    x: shown.map(([, stop]) => edgePlace(stop)),
    y: shown.map(([turbine]) => rows.get(turbine)),
    hovertext: shown.map(
      ([turbine, stop]) =>
        `<b>${plain(data.turbines[turbine])}</b><br>due by the end of ${PERIOD_NAMES[stop - 1] ?? "no period"}`,
    ),
    hoverinfo: "text",
    mode: "markers",
    marker: { symbol: "triangle-left", size: shown.length > MOST_NAMES ? 4 : 9, color: RED },
    showlegend: false,
  };
}

function orderLinks({ plugin, pairs }, plan, rows) {
  const firsts = firstOutages(plan);
  const stops = new Map(plan.outages.map(({ turbine, stop }) => [turbine, stop]));
  const shown = pairs.filter((pair) => pair.every((turbine) => rows.has(turbine) && firsts.has(turbine)));
  return {
    name: `In order (${plain(plugin)})`,
    x: shown.flatMap(([first, second]) => [edgePlace(stops.get(first)), edgePlace(firsts.get(second).start), null]),
    y: shown.flatMap(([first, second]) => [rows.get(first), rows.get(second), null]),
    mode: "lines+markers",
    line: { color: INK, width: 1, dash: "dot" },
    marker: { size: 4 },
    hoverinfo: "skip",
    visible: shown.length > 20 ? "legendonly" : true,
  };
}

// The names of the rows in view, if there is room for them.
function nameTicks(rows, [bottom, top]) {
  const seen = [...rows].filter(([, row]) => top <= row && row <= bottom);
  const named = seen.length > MOST_NAMES ? [] : seen;
  const shortened = (letters) =>
    (letters.length > LONGEST_NAME ? [...letters.slice(0, LONGEST_NAME - 1), "…"] : letters).join("");
  return {
    tickvals: named.map(([, row]) => row),
    ticktext: named.map(([turbine]) => plain(shortened([...data.turbines[turbine]]))),
  };
}

function turbineAxis(rows) {
  const range = [Math.max(rows.size, 1) - 0.5, -0.5];
  const title = rows.size > MOST_NAMES ? counted(rows.size, "turbine") : "";
  const tickfont = { size: rows.size > 30 ? 9 : 11 };
  return { range, title: { text: title }, showgrid: false, tickmode: "array", tickfont, ...nameTicks(rows, range) };
}

// Zooming into a large farm makes room for names.
function nameZoomedRows(rows) {
  const { range, ticktext } = byId("gantt").layout.yaxis;
  const ticks = nameTicks(rows, range);
  if (rows.size <= MOST_NAMES || String(ticks.ticktext) === String(ticktext)) return;
  return Plotly.relayout(byId("gantt"), { "yaxis.tickvals": ticks.tickvals, "yaxis.ticktext": ticks.ticktext });
}

async function drawGantt(plan) {
  const rows = rowsOf(plan);
  const named = rows.size <= MOST_NAMES;
  const blamed = new Set(plan.blamed);
  const inBreach = ({ turbine }) => blamed.has(data.turbines[turbine]);
  // An outline keeps a bar visible where its row is thinner than a pixel.
  const filled = (color) => ({ width: named ? 0.74 : 1, marker: { color, line: { color, width: named ? 0 : 0.6 } } });
  const traces = [
    bars(
      plan.outages.filter((outage) => !inBreach(outage)),
      rows,
      { name: "Outage", ...filled(PALETTE[0]) },
    ),
    bars(plan.outages.filter(inBreach), rows, { name: "Part of a breach", ...filled(RED) }),
    bars(givenUp(plan), rows, {
      name: "In your plan",
      width: 0.3,
      marker: { color: PALETTE[1] },
      visible: named || "legendonly",
    }),
    ...data.barred.flatMap((rule) => [shading(rule, rows), dueMarks(rule, rows)]),
    ...data.orders.map((order) => orderLinks(order, plan, rows)),
  ];
  const chart = await plot(
    byId("gantt"),
    traces.filter((trace) => trace.x.length),
    {
      height: named ? 90 + rows.size * Math.max(10, Math.min(26, 420 / rows.size)) : 580,
      barmode: "overlay",
      hovermode: "closest",
      showlegend: true,
      uirevision: byId("find").value + "|",
      xaxis: timeAxis(),
      yaxis: turbineAxis(rows),
    },
  );
  chart.removeAllListeners("plotly_relayout");
  chart.on("plotly_relayout", () => nameZoomedRows(rows));
  await nameZoomedRows(rows);
}
