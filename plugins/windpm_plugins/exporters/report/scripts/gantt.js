// The Gantt chart, with a row for each turbine.

const MOST_NAMES = data.has_jobs ? 120 : 80;
const LONGEST_NAME = 24;
// What an A4 or a letter page has left below the heading, in pixels.
const PAPER_HEIGHT = 850;
const fitsPaper = () => data.site && document.documentElement.classList.contains("printing");

const matches = (name) => name.toLowerCase().includes(byId("find").value.trim().toLowerCase());
// Whether the search box asks for a job, by its own name or by that of a turbine that it stops.
const isFound = (job) => matches(data.jobs[job]) || stoppedBy(job).some((turbine) => matches(data.turbines[turbine]));
const shortened = (name, letters = [...name]) =>
  letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;

// The row of each turbine that matches the search box or is stopped by a job that does, in the chosen sort order.
function rowsOf(plan) {
  const byJob = new Set(data.jobs.flatMap((name, job) => (matches(name) ? stoppedBy(job) : [])));
  const shown = [...data.turbines.keys()].filter((turbine) => byJob.has(turbine) || matches(data.turbines[turbine]));
  if (byId("order").value === "start") {
    // Only a turbine's own jobs count, since a job that stops them all would make a tie.
    const latestFirst = [...plan.outages].sort((a, b) => b.start - a.start || b.stop - a.stop);
    const first = new Map(latestFirst.map((outage) => [data.turbine_of[outage.job], outage]));
    const [start, stop] = ["start", "stop"].map((key) => (turbine) => first.get(turbine)?.[key] ?? data.periods);
    shown.sort((a, b) => start(a) - start(b) || stop(a) - stop(b));
  }
  return new Map(shown.map((turbine, row) => [turbine, row]));
}

// The row of a job's own turbine, or else of another that it stops.
const rowOf = (job, rows) => rows.get([data.turbine_of[job], ...stoppedBy(job)].find((turbine) => rows.has(turbine)));

// The names of the rows in view, if there is room for them.
function nameTicks(rows, [bottom, top]) {
  const seen = [...rows].filter(([, row]) => top <= row && row <= bottom);
  const named = seen.length > MOST_NAMES ? [] : seen;
  return {
    tickvals: named.map(([, row]) => row),
    ticktext: named.map(([turbine]) => plain(shortened(data.turbines[turbine]))),
  };
}

function turbineAxis(rows) {
  const range = [Math.max(rows.size, 1) - 0.5, -0.5];
  const title = rows.size > MOST_NAMES ? counted(rows.size, "turbine") : "";
  const tickfont = { size: fitsPaper() && rows.size > 85 ? 6 : rows.size > 30 ? 9 : 11 };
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
  const [margin, thinnest, thickest] = data.has_jobs ? [170, data.site ? 11 : 13, 34] : [90, 10, 26];
  const height = named ? margin + rows.size * Math.max(thinnest, Math.min(thickest, 420 / rows.size)) : 580;
  const traces = [
    ...outageBars(plan, rows),
    givenUpBars(plan, rows),
    ...data.barred.flatMap((rule) => [...shading(rule, rows), dueMarks(rule, rows)]),
    ...data.orders.map((order) => orderLinks(order, plan, rows)),
    ...(data.site ? finishLines(plan, rows) : []),
  ];
  const chart = await plot(
    byId("gantt"),
    traces.filter((trace) => trace.x.length),
    {
      height: fitsPaper() ? Math.min(height, PAPER_HEIGHT) : height,
      barmode: "overlay",
      hovermode: "closest",
      showlegend: true,
      uirevision: byId("find").value + "|" + (data.site ? plan.key : ""),
      xaxis: timeAxis(),
      yaxis: turbineAxis(rows),
    },
  );
  chart.removeAllListeners("plotly_relayout");
  chart.on("plotly_relayout", () => nameZoomedRows(rows));
  await nameZoomedRows(rows);
}
