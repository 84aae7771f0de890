// The chosen plan in words, as a list and as a file. Users' text only ever enters the page as text nodes.

function element(tag, properties = {}, children = [], style = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  Object.assign(made.style, style);
  made.append(...[children].flat());
  return made;
}

function tableRow(heading, ...cells) {
  return element("tr", {}, [
    element("th", { scope: "row" }, heading),
    ...cells.map((cell) => element("td", {}, String(cell))),
  ]);
}

function againstYours(plan, column) {
  const own = plan.solution && yourPlan?.values[column];
  if (typeof own !== "number") return [];
  const change = plan.values[column] - own;
  if (Math.abs(change) <= 1e-9 * Math.abs(own)) return [element("dd", { className: "muted" }, "as your plan")];
  const better = change > 0 === data.objectives[column].maximise;
  const size = own ? percent(Math.abs(change / own)) : figure(Math.abs(change));
  return [element("dd", { className: better ? "good" : "bad" }, `${size} ${change > 0 ? "above" : "below"} your plan`)];
}

// Round an optimality gap up, so that the page never claims more than was proven.
const UPWARDS = new Intl.NumberFormat("en-US", { style: "percent", maximumSignificantDigits: 2, roundingMode: "ceil" });
const atMost = (share) => UPWARDS.format(share);

function remarks(plan) {
  if (!plan.solution) return [plan.breaches ? "This plan does not keep every rule." : "This plan keeps every rule."];
  const said = [data.site ? "As drawn, it keeps every rule." : "It keeps every rule."];
  const [gap, room] = [data.gaps[plan.solution - 1], data.bound?.gaps[plan.solution - 1]];
  const statement = strategiesOf(plan.solution)
    .map((label) => data.bound?.statements[label])
    .find(Boolean);
  if (gap === 0) said.push("It is proven optimal.");
  else if (statement) said.push(`${capitalised(statement)}.`);
  else if (typeof room === "number") {
    const rivals = data.objectives.length > 1 ? "No plan that is as good otherwise" : "No plan";
    said.push(`${rivals} can beat it in ${data.bound.objective}${room ? ` by more than ${atMost(room)}` : ""}.`);
  } else if (gap) said.push(`It is proven to be within ${atMost(gap)} of optimal.`);
  if (said.length > 1 && data.objectives.some(({ is_estimate }) => is_estimate)) {
    said.push("That refers to the search's estimate of the loss.");
  }
  if (yourPlan) {
    const before = firstOutages(yourPlan.scheduled);
    const moved = plan.scheduled.filter(({ job, start }) => before.has(job) && before.get(job).start !== start);
    said.push(`It moves ${moved.length ? figure(moved.length) : "none"} of your plan's ${NOUN}s.`);
  }
  return said;
}

function describe(plan) {
  const strategies = data.front.length > 1 ? strategiesOf(plan.solution) : [];
  const name = plan.name + (data.site ? " by turbine" : "");
  byId("plan-name").textContent = name + (strategies.length ? `: ${strategies.join(", ")}` : "");
  const figures = data.objectives.flatMap(({ label, is_estimate }, column) => {
    if (is_estimate) return [];
    const value = plan.values[column] === null ? "unknown" : figure(plan.values[column]);
    return element("div", {}, [element("dt", {}, label), element("dd", {}, value), ...againstYours(plan, column)]);
  });
  byId("plan-values").replaceChildren(...figures);
  byId("plan-remarks").textContent = remarks(plan).join(" ");
  if (data.has_jobs) byId("plan-saving").textContent = saving(stopsOf(plan));
  byId("pick").hidden = !plan.solution;
  byId("pick").lastChild.textContent = `windpm pick RESULT --solution ${plan.solution} --out plan.xlsx`;
}

// The job's own turbine, and how many it stops besides.
function turbinesOf(job) {
  const [own, stopped] = [data.turbines[data.turbine_of[job]], stoppedBy(job)];
  if (stopped.length === 1) return data.turbines[stopped[0]];
  return own === undefined ? counted(stopped.length, "turbine") : `${own} and ${figure(stopped.length - 1)} more`;
}

// Two tables, which stand side by side where there is room. With the jobs' names and periods, only one fits.
function listOutages(plan) {
  if (!byId("outage-list").open) return;
  const rows = rowsOf(plan);
  const byStart = data.has_jobs && byId("order").value === "start";
  const outages = plan.outages
    .map((outage) => ({ ...outage, row: rowOf(outage.job, rows) }))
    .filter(({ job, row }) => row !== undefined && isFound(job))
    .sort((a, b) => (byStart && a.start - b.start) || a.row - b.row || a.start - b.start);
  const names = ({ job, worked }) => [
    data.jobs[job] + (worked ? " (done part)" : ""),
    ...(data.has_jobs ? [turbinesOf(job)] : []),
  ];
  const times = data.site ? ["Not before", "Ends"] : ["Start", "End", ...(data.edges ? ["First day", "Last day"] : [])];
  const header = [...data.name_columns.map(capitalised), ...times];
  const numbers = ({ start, stop }) => (data.site ? [] : [start + 1, stop]);
  const days = (outage) => (data.edges ? [firstDay(outage), lastDay(outage)].map(dayName) : []);
  const half = data.has_jobs && !data.site ? Infinity : Math.max(Math.ceil(outages.length / 2), 10);
  const tables = [outages.slice(0, half), outages.slice(half)]
    .filter((part) => part.length)
    .map((part) =>
      element("table", {}, [
        element(
          "thead",
          {},
          element(
            "tr",
            {},
            header.map((name) => element("th", {}, name)),
          ),
        ),
        element(
          "tbody",
          {},
          part.map((outage) => tableRow(...names(outage), ...numbers(outage), ...days(outage))),
        ),
      ]),
    );
  byId("outages").replaceChildren(...tables);
}

// The same CSV file as `windpm pick` writes. `data.cells` holds each job's name columns, already escaped for CSV.
function download(plan) {
  const iso = (day) => day.toISOString().slice(0, 10);
  // A user's own outage may end past the horizon, where there are no dates.
  const days = (outage) =>
    data.edges ? [iso(firstDay(outage)), outage.stop > data.periods ? "" : iso(lastDay(outage))] : [];
  const lines = [
    [...data.name_columns, "start", "end", ...(data.edges ? ["first_day", "last_day"] : [])],
    ...plan.outages.map((outage) => [data.cells[outage.job], outage.start + 1, outage.stop, ...days(outage)]),
  ];
  const file = new Blob(
    lines.map((cells) => `${cells.join(",")}\n`),
    { type: "text/csv;charset=utf-8" },
  );
  element("a", { href: URL.createObjectURL(file), download: `plan-${plan.key}.csv` }).click();
}
