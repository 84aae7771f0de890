// What the Gantt chart shows of the constraints: forbidden periods, deadlines and orders.

// All of a rule's rectangles are one path, which stays quick for thousands of turbines.
function shading({ label, colour, shared, own, partly }, rows) {
  const inRows = (ranges) =>
    ranges
      .filter(([turbine]) => rows.has(turbine))
      .map(([turbine, start, stop]) => [start, stop, rows.get(turbine) - 0.5, rows.get(turbine) + 0.5]);
  const shaded = (name, fillcolor, boxes) => ({
    name: plain(name),
    x: boxes.flatMap(([start, stop]) => [...[start, stop, stop, start].map(edgePlace), null]),
    y: boxes.flatMap(([, , top, bottom]) => [top, top, bottom, bottom, null]),
    mode: "none",
    fill: "toself",
    fillcolor,
    hoverinfo: "skip",
    zorder: -1,
  });
  const everyRow = shared.map(([start, stop]) => [start, stop, -0.5, rows.size - 0.5]);
  return [
    shaded(label, `${colour}44`, [...everyRow, ...inRows(own)]),
    // Nearly every turbine of a campaign has some job with a date, and the shading would cover its other jobs too.
    shaded(`${label}, some jobs`, `${colour}1c`, data.site ? [] : inRows(partly)),
  ];
}

// One mark for all the jobs that are due at the same time on a turbine.
function dueMarks({ due }, rows) {
  const marks = new Map();
  for (const [job, stop] of due) {
    for (const turbine of stoppedBy(job).filter((turbine) => rows.has(turbine))) {
      const key = `${turbine} ${stop}`;
      if (!marks.has(key)) marks.set(key, { row: rows.get(turbine), stop, names: [] });
      marks.get(key).names.push(plain(data.jobs[job]));
    }
  }
  const shown = [...marks.values()];
  return {
    name: "Due",
    x: shown.map(({ stop }) => edgePlace(stop)),
    y: shown.map(({ row }) => row),
    hovertext: shown.map(
      ({ stop, names }) => `<b>${names.join("<br>")}</b><br>due by the end of ${PERIOD_NAMES[stop - 1] ?? `no ${data.unit}`}`,
    ),
    hoverinfo: "text",
    mode: "markers",
    marker: { symbol: "triangle-left", size: shown.length > 80 ? 4 : 9, color: RED },
    showlegend: Boolean(data.site),
  };
}

function orderLinks({ plugin, pairs, lag }, plan, rows) {
  const firsts = firstOutages(plan.outages);
  const stops = new Map(plan.outages.map(({ job, stop }) => [job, stop]));
  const shown = pairs.filter((pair) => pair.every((job) => firsts.has(job) && rowOf(job, rows) !== undefined));
  // A job on several turbines is linked in the other job's row, if it has a bar there.
  const rowNear = (job, other) =>
    (stoppedBy(job).includes(data.turbine_of[other]) ? rows.get(data.turbine_of[other]) : null) ?? rowOf(job, rows);
  return {
    name: `In order (${plain(plugin)})${lag && `, ${lag}`}`,
    x: shown.flatMap(([first, second]) => [edgePlace(stops.get(first)), edgePlace(firsts.get(second).start), null]),
    y: shown.flatMap(([first, second]) => [rowNear(first, second), rowNear(second, first), null]),
    mode: "lines+markers",
    line: { color: INK, width: 1, dash: "dot" },
    marker: { size: 4 },
    hoverinfo: "skip",
    visible: shown.length > 20 ? "legendonly" : true,
  };
}
