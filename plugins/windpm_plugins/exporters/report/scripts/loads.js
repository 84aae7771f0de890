// The charts of a plan's reserve and objective parts, and of the highlighted plans' replays.

const leastAt = (values) => values.indexOf(Math.min(...values));
const rounded = (value) => figure(Number(value.toFixed(Math.abs(value) < 100 ? 3 : 1)));

const fullPower =
  data.power && PERIODS.map((period) => sum(data.turbines.map((_, turbine) => data.power(turbine, period))));

function drawReserve(plan) {
  const lost = sharedLoadOf(data.power, data.stops, plan.outages);
  const running = PERIODS.map((period) => fullPower[period] - lost[period]);
  const demand = data.demand?.some(Boolean) && data.demand;
  const reserve = demand && PERIODS.map((period) => running[period] - demand[period]);
  const worst = leastAt(reserve || lost.map((power) => -power));
  byId("reserve-summary").textContent = demand
    ? `The reserve is lowest ${during(worst)}: ${rounded(reserve[worst])} MW over a demand of ${rounded(demand[worst])} MW.`
    : `Maintenance takes most ${during(worst)}: ${rounded(lost[worst])} of ${rounded(fullPower[worst])} MW.`;

  const figures = {
    "Whole farm": fullPower,
    "In maintenance": lost,
    ...(demand && { Demand: demand, Reserve: reserve }),
  };
  const traces = [
    ...(demand ? [steps(demand, { name: "Demand", line: { color: INK, width: 1.5 } })] : []),
    steps(running, { name: demand ? "Reserve" : "Running", fill: "tonexty", fillcolor: "#1668a555" }),
    steps(fullPower, { name: "In maintenance", fill: "tonexty", fillcolor: "#e08a00aa" }),
    periodLabels(running, (period) =>
      Object.entries(figures)
        .map(([name, values]) => `${name}: ${rounded(values[period])} MW`)
        .join("<br>"),
    ),
  ];
  return plotOverTime(byId("reserve"), traces, {
    unit: "MW",
    showlegend: true,
    legend: { itemclick: false, itemdoubleclick: false },
  });
}

// Like `loadOf`, but an amount at the start is shared among the outage's periods, in proportion to their own amounts.
// It belongs to the whole outage, as a fixed fee or a correction does, and could make the first period negative.
function spreadLoadOf({ at_start, ...rest }, outages) {
  if (!at_start || !(rest.while_active || rest.while_any)) return loadOf({ at_start, ...rest }, outages);
  const load = loadOf(rest, outages);
  for (const { job, start, stop } of outages) {
    const groups = rest.while_any ? data.groups.of_job[job] : [];
    const weights = PERIODS.slice(start, stop).map((period) =>
      Math.abs((rest.while_active?.(job, period) ?? 0) + sum(groups.map((group) => rest.while_any(group, period)))),
    );
    const total = sum(weights);
    weights.forEach((weight, step) => {
      load[start + step] += at_start(job, start) * (total ? weight / total : 1 / weights.length);
    });
  }
  return load;
}

function drawBreakdown({ objective, parts }, number, plan) {
  const loads = parts.map(({ name, uses }, i) => {
    const each = uses.map((use) => spreadLoadOf(use, plan.scheduled));
    return {
      name,
      colour: PALETTE[i % PALETTE.length],
      load: PERIODS.map((period) => sum(each.map((load) => load[period]))),
    };
  });
  const total = plan.values[objective] ?? sum(loads.flatMap(({ load }) => load));
  const rest = total - sum(loads.flatMap(({ load }) => load));
  const row = (heading, amount) => tableRow(heading, figure(amount), total ? percent(amount / total) : "");
  byId(`parts-${number}`).replaceChildren(
    ...loads.map(({ name, colour, load }) =>
      row([element("span", { className: "swatch" }, [], { background: colour }), name], sum(load)),
    ),
    ...(Math.abs(rest) > 1e-6 * Math.abs(total) ? [row("not itemised", rest)] : []),
    row(element("strong", {}, "Total"), total),
  );

  let stack = PERIODS.map(() => 0);
  const traces = loads.map(({ colour, load }) => {
    stack = stack.map((height, period) => height + load[period]);
    return steps(stack, { fill: "tonexty", fillcolor: colour });
  });
  traces.push(
    periodLabels(stack, (period) =>
      loads.map(({ name, load }) => `${plain(name)}: ${figure(load[period])}`).join("<br>"),
    ),
  );
  return plotOverTime(byId(`breakdown-${number}`), traces, { unit: data.objectives[objective].unit, height: 220 });
}

function drawReplays() {
  const traces = data.replays.map(({ name, key, years }) => ({
    name: plain(name),
    x: years.map(([year]) => year),
    y: years.map(([, energy]) => energy),
    mode: "lines+markers",
    yhoverformat: ",.0f",
    ...(!key && { line: { color: "#6b7785", dash: "dash" } }),
  }));
  return plot(byId("replay-chart"), traces, {
    height: 260,
    hovermode: "x unified",
    dragmode: false,
    xaxis: { tickformat: "d", showgrid: false, dtick: Math.ceil(traces[0].x.length / 12) },
    yaxis: { title: { text: "energy lost (MWh)" }, rangemode: "tozero" },
  });
}
