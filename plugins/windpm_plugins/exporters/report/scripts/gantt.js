// The Gantt chart, over the periods that the rules bar.

const MOST_NAMES = 80;
const LONGEST_NAME = 24;

// Each shown turbine's row, by the page's order and search box.
function rowsOf(plan) {
  const wanted = byId("find").value.trim().toLowerCase();
  const shown = [...data.turbines.keys()].filter((turbine) => data.turbines[turbine].toLowerCase().includes(wanted));
  if (byId("order").value === "start") {
    const first = firstStarts(plan);
    shown.sort((a, b) => (first.get(a) ?? data.periods) - (first.get(b) ?? data.periods));
  }
  return new Map(shown.map((turbine, row) => [turbine, row]));
}

const firstStarts = ({ outages }) => new Map([...outages].reverse().map(({ turbine, start }) => [turbine, start]));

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
    ...own.filter(([turbine]) => rows.has(turbine)).map(([turbine, start, stop]) => [start, stop, rows.get(turbine) - 0.5, rows.get(turbine) + 0.5]),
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
    hovertext: shown.map(([turbine, stop]) => `<b>${plain(data.turbines[turbine])}</b><br>due by the end of ${PERIOD_NAMES[stop - 1] ?? "no period"}`),
    hoverinfo: "text",
    mode: "markers",
    marker: { symbol: "triangle-left", size: shown.length > MOST_NAMES ? 4 : 9, color: RED },
    showlegend: false,
  };
}

function orderLinks({ plugin, pairs }, plan, rows) {
  const starts = firstStarts(plan);
  const stops = new Map(plan.outages.map(({ turbine, stop }) => [turbine, stop]));
  const shown = pairs.filter((pair) => pair.every((turbine) => rows.has(turbine) && starts.has(turbine)));
  return {
    name: `In order (${plain(plugin)})`,
    x: shown.flatMap(([first, second]) => [edgePlace(stops.get(first)), edgePlace(starts.get(second)), null]),
    y: shown.flatMap(([first, second]) => [rows.get(first), rows.get(second), null]),
    mode: "lines+markers",
    line: { color: INK, width: 1, dash: "dot" },
    marker: { size: 4 },
    hoverinfo: "skip",
    visible: shown.length > 20 ? "legendonly" : true,
  };
}

function turbineAxis(rows) {
  const axis = { range: [Math.max(rows.size, 1) - 0.5, -0.5], showgrid: false };
  if (rows.size > MOST_NAMES) {
    return { ...axis, showticklabels: false, title: { text: `${counted(rows.size, "turbine")}; point at a bar for its name` } };
  }
  const shortened = (letters) => (letters.length > LONGEST_NAME ? [...letters.slice(0, LONGEST_NAME - 1), "…"] : letters).join("");
  const ticktext = [...rows.keys()].map((turbine) => plain(shortened([...data.turbines[turbine]])));
  return { ...axis, tickvals: [...rows.values()], ticktext, tickfont: { size: rows.size > 30 ? 9 : 11 }, ticklabelstandoff: 4 };
}

function drawGantt(plan) {
  const rows = rowsOf(plan);
  const named = rows.size <= MOST_NAMES;
  const blamed = new Set(plan.blamed);
  const inBreach = ({ turbine }) => blamed.has(data.turbines[turbine]);
  // An outline keeps a bar visible where its row is thinner than a pixel.
  const filled = (color) => ({ width: named ? 0.74 : 1, marker: { color, line: { color, width: named ? 0 : 0.6 } } });
  const traces = [
    bars(plan.outages.filter((outage) => !inBreach(outage)), rows, { name: "Outage", ...filled(PALETTE[0]) }),
    bars(plan.outages.filter(inBreach), rows, { name: "Part of a breach", ...filled(RED) }),
    bars(plan.solution && yourPlan ? yourPlan.outages : [], rows, {
      name: "Your plan",
      width: 0.3,
      marker: { color: PALETTE[1] },
      visible: named || "legendonly",
    }),
    ...data.barred.flatMap((rule) => [shading(rule, rows), dueMarks(rule, rows)]),
    ...data.orders.map((order) => orderLinks(order, plan, rows)),
  ];
  return plot(byId("gantt"), traces.filter((trace) => trace.x.length), {
    height: named ? 90 + rows.size * Math.max(10, Math.min(26, 420 / rows.size)) : 580,
    barmode: "overlay",
    hovermode: "closest",
    showlegend: true,
    uirevision: byId("find").value + "|",
    xaxis: timeAxis(),
    yaxis: turbineAxis(rows),
  });
}
