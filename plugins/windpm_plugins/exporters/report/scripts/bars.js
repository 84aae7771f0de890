// The Gantt chart's bars: the outages in their lanes, the shared stops, and what the user's plan had instead.

// The outages of the user's plan that a solution does not have.
function givenUp(plan) {
  const own = firstOutages(plan.scheduled);
  const differs = ({ job, start, stop }) =>
    own.has(job) && (own.get(job).start !== start || own.get(job).stop !== stop);
  return plan.solution && yourPlan ? yourPlan.scheduled.filter(differs) : [];
}

// For each job, lines that say which periods are barred to it and not to all jobs.
const OWN_RULES = data.jobs.map(() => []);
for (const { label, by_job } of data.barred) {
  const ranges = data.jobs.map(() => []);
  for (const [job, start, stop] of by_job) {
    ranges[job].push(data.site ? daysName({ start, stop }) : stop - start > 1 ? `${start + 1} to ${stop}` : stop);
  }
  ranges.forEach((own, job) => {
    const more = own.length > 4 ? ` and ${own.length - 4} more` : "";
    if (own.length) OWN_RULES[job].push(`${plain(label)}: ${own.slice(0, 4).join(", ")}${more}`);
  });
}

function outageLabel({ job, turbine, sharing, ...stretch }) {
  const others = [...new Set(sharing)].filter((other) => other !== job).map((other) => plain(data.jobs[other]));
  return [
    `<b>${plain(data.jobs[job])}</b>${data.has_jobs ? ` stops ${plain(data.turbines[turbine])}` : ""}`,
    stretchName(stretch),
    ...(others.length ? [`in one stop with ${others.slice(0, 5).join(", ")}${others.length > 5 ? ", …" : ""}`] : []),
    ...OWN_RULES[job],
  ].join("<br>");
}

// A bar for each outage in each stop, with the share of the row's height that its lane has.
function inLanes(stops, rows, height) {
  return stops.flatMap(({ turbine, lanes }) => {
    const [width, sharing] = [height / lanes.length, lanes.flat().map(({ job }) => job)];
    return lanes.flatMap((lane, i) => {
      const y = rows.get(turbine) + (i - (lanes.length - 1) / 2) * width;
      return lane.map((outage) => ({ ...outage, turbine, sharing, width, y }));
    });
  });
}

function bars(placed, style) {
  return {
    type: "bar",
    orientation: "h",
    y: placed.map(({ y }) => y),
    width: placed.map(({ width }) => width),
    base: placed.map(({ start }) => edgePlace(start)),
    x: placed.map(({ start, stop }) => edge(stop) - edge(start)),
    ...(!style.hoverinfo && { hovertext: placed.map(outageLabel), hoverinfo: "text" }),
    ...style,
  };
}

// The plan's outages by kind, over an outline of each shared stop.
function outageBars(plan, rows) {
  const named = rows.size <= MOST_NAMES;
  const height = named ? 0.74 : 1;
  const stops = stopsOf(plan).filter(({ turbine }) => rows.has(turbine));
  const placed = inLanes(stops, rows, height);
  const blamed = new Set(plan.blamed);
  const inBreach = ({ job, worked }) => !worked && blamed.has(data.jobs[job]);
  // An outline keeps a bar visible where its row is thinner than a pixel.
  const filled = (name, color, belongs) =>
    bars(placed.filter(belongs), { name, marker: { color, line: { color, width: named ? 0 : 0.6 } } });
  const shared = stops.filter(isShared).map((stop) => ({ ...stop, y: rows.get(stop.turbine), width: height }));
  const outline = { color: "white", line: { color: INK, width: data.site ? 1 : named ? 2.5 : 1.5 } };
  return [
    bars(shared, { name: "Shared stop", marker: outline, hoverinfo: "skip", legendrank: 1001 }),
    ...data.kinds.map(({ label, colour, jobs }) => {
      const own = new Set(jobs);
      return filled(plain(shortened(label)), colour, (bar) => own.has(bar.job) && !bar.worked && !inBreach(bar));
    }),
    filled(data.worked.label, data.worked.colour, ({ worked }) => worked),
    filled("Part of a breach", RED, inBreach),
  ];
}

function givenUpBars(plan, rows) {
  const placed = givenUp(plan).flatMap((outage) =>
    stoppedBy(outage.job)
      .filter((turbine) => rows.has(turbine))
      .map((turbine) => ({ ...outage, turbine, y: rows.get(turbine), width: 0.3 })),
  );
  const visible = rows.size <= MOST_NAMES || "legendonly";
  return bars(placed, { name: "In your plan", marker: { color: PALETTE[1] }, visible });
}
