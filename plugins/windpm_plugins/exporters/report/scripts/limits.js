// The charts of what a plan uses, against the ceiling and the floor of each limit and total.

const LIMIT_COLOURS = { spare: "#5b97c4", full: PALETTE[1], least: PALETTE[1], over: RED, under: RED };

// A missing ceiling or floor is null.
function stateOf(amount, { ceiling, floor }, period) {
  const room = (bound, sign) => (bound?.values[period] == null ? Infinity : sign * (bound.values[period] - amount));
  const [above, below] = [room(ceiling, 1), room(floor, -1)];
  if (above < -ceiling.tolerance[period]) return "over";
  if (below < -floor?.tolerance[period]) return "under";
  if (amount > 0 && above <= ceiling.tolerance[period]) return "full";
  return amount > 0 && below <= floor?.tolerance[period] ? "least" : "spare";
}

function againstBounds(amount, { ceiling, floor }, period) {
  const [most, least] = [ceiling.values[period], floor?.values[period] ?? null];
  const upper = most !== null ? ` of ${figure(most)}` : least === null ? ", with no ceiling" : "";
  return figure(amount) + upper + (least === null ? "" : `, with a floor of ${figure(least)}`);
}

function limitSummary(limit, load, states) {
  const said = (phrases) =>
    Object.entries(phrases)
      .filter(([state]) => states.includes(state))
      .map(([state, phrase]) => `${phrase} in ${counted(states.filter((each) => each === state).length, data.unit)}`)
      .join("; ");
  const [ceiling, floor] = [limit.ceiling.values, limit.floor?.values];
  const tightest = leastAt(
    floor && ceiling.every((most) => most === null)
      ? PERIODS.map((period) => load[period] - (floor[period] ?? -Infinity))
      : PERIODS.map((period) => (ceiling[period] > 0 ? -load[period] / ceiling[period] : 0)),
  );
  const when = data.site ? during(tightest) : `in period ${tightest + 1}`;
  return capitalised(
    said({ over: "over the ceiling", under: "under the floor" }) ||
      said({ full: "at the ceiling", least: "at the floor" }) ||
      `tightest ${when}: ${againstBounds(load[tightest], limit, tightest)}`,
  );
}

// A limit's use in each period, with that period's state.
function limitUse(limit, plan) {
  const load = loadOf(limit.use, plan.scheduled);
  const states = PERIODS.map((period) => stateOf(load[period], limit, period));
  const shortfall = PERIODS.map((period) => (states[period] === "under" ? limit.floor.values[period] : 0));
  return { load, states, shortfall, summary: limitSummary(limit, load, states) };
}

// A total's use up to each period. Only the sum at the end is bounded, so all periods take its state.
function totalUse(total, plan) {
  let used = 0;
  const load = spreadLoadOf(total.use, plan.scheduled).map((amount) => (used += amount));
  const state = stateOf(used, total, 0);
  const verdict = { over: "Over the ceiling", under: "Under the floor" }[state] ?? "In the whole plan";
  return { load, states: PERIODS.map(() => state), summary: `${verdict}: ${againstBounds(used, total, 0)}` };
}

function drawLimit(limit, number, plan) {
  const [words, chart] = byId(`limit-${number}`).querySelectorAll("p, .chart");
  if (chart.closest("details:not([open])")) return;
  const { load, states, shortfall, summary } = (limit.is_total ? totalUse : limitUse)(limit, plan);
  words.className = states.includes("over") || states.includes("under") ? "bad" : "muted";
  words.textContent = summary;

  const filled = (name, heights, fillcolor) => steps(heights, { name, fill: "tozeroy", fillcolor });
  const line = (name, dash) => steps(limit[name].values, { name, line: { color: INK, width: 1.5, dash } });
  const resource = plain(limit.resource) + (limit.is_total ? " so far" : "");
  const traces = [
    // Where nothing is used, only the shortfall can show the breach.
    ...(shortfall?.some(Boolean) ? [filled("shortfall", shortfall, `${RED}44`)] : []),
    ...[...new Set(states)].map((state) =>
      filled(
        state,
        load.map((amount, period) => (states[period] === state ? amount : 0)),
        LIMIT_COLOURS[state],
      ),
    ),
    line("ceiling", "solid"),
    ...(limit.floor ? [line("floor", "dot")] : []),
    periodLabels(load, (period) => `${resource}: ${againstBounds(load[period], limit, period)}`),
  ];
  return plotOverTime(chart, traces, { compact: true });
}
