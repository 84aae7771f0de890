// The time axis that the charts share: dates where the periods have them, and otherwise their numbers.

const DAY = 86_400_000;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

// Where each period begins, and where the last one ends.
const EDGES = data.edges ? data.edges.map(Date.parse) : [...PERIODS, data.periods].map((period) => period + 0.5);
const edge = (period) => EDGES[Math.min(period, data.periods)];

// Plotly would read a number on a date axis in the viewer's time zone.
const onAxis = (place) => (data.edges ? new Date(place).toISOString().slice(0, 16) : place);
const EDGE_PLACES = EDGES.map(onAxis);
const edgePlace = (period) => EDGE_PLACES[Math.min(period, data.periods)];
const MIDDLES = PERIODS.map((period) => onAxis((edge(period) + edge(period + 1)) / 2));

const firstDay = ({ start }) => new Date(edge(start));
const lastDay = ({ stop }) => new Date(edge(stop) - DAY);
const dayName = (day) => `${day.getUTCDate()} ${MONTHS[day.getUTCMonth()]} ${day.getUTCFullYear()}`;

const daysName = (stretch) => [...new Set([firstDay(stretch), lastDay(stretch)].map(dayName))].join(" to ");

function stretchName(stretch) {
  if (data.site) return daysName(stretch);
  const { start, stop } = stretch;
  const periods = stop - start > 1 ? `periods ${start + 1} to ${stop}` : `period ${stop}`;
  return data.edges ? `${periods} (${daysName(stretch)})` : periods;
}

const PERIOD_NAMES = PERIODS.map((period) => stretchName({ start: period, stop: period + 1 }));
const during = (period) => `${!data.site ? "in" : data.unit === "day" ? "on" : "from"} ${PERIOD_NAMES[period]}`;

function timeAxis(compact = false) {
  if (data.site) return { ...seasonAxis(chosen), ...(compact && { nticks: 5 }) };
  const range = [edgePlace(0), edgePlace(data.periods)];
  if (!data.edges) {
    return { type: "linear", range, title: { text: compact ? "" : "period" }, ...(data.periods < 12 && { dtick: 1 }) };
  }
  if (edge(data.periods) - edge(0) > 190 * DAY) {
    // The year on a line of its own, where Plotly writes it once, so that twelve months fit on paper.
    const tickformatstops = [{ dtickrange: ["M1", "M6"], value: "%b\n%Y" }];
    return { type: "date", range, tickangle: 0, nticks: compact ? 5 : 13, tickformatstops };
  }
  // Over a short horizon Plotly would mark Sundays, and not the days on which periods begin.
  const every = Math.ceil(data.periods / (compact ? 4 : 7));
  const tickvals = PERIODS.filter((period) => period % every === 0).map(edgePlace);
  return { type: "date", range, tickvals, tickformat: "%-d %b" };
}

// A value for each period, as a staircase; null leaves a gap.
function steps(values, { line, ...style }) {
  const x = PERIODS.flatMap((period) => [edgePlace(period), edgePlace(period + 1)]);
  const y = values.flatMap((value) => [value, value]);
  return { x, y, mode: "lines", hoverinfo: "skip", line: { width: 0, simplify: false, ...line }, ...style };
}

// An invisible trace that gives each period one hover label.
function periodLabels(heights, describe) {
  const hovertext = PERIODS.map((period) => `<b>${capitalised(PERIOD_NAMES[period])}</b><br>${describe(period)}`);
  return { x: MIDDLES, y: heights, mode: "none", hovertext, hoverinfo: "text", showlegend: false };
}

function plotOverTime(element, traces, { unit, compact = false, ...layout }) {
  return plot(element, traces, {
    height: compact ? 130 : 250,
    hovermode: "x",
    hoverdistance: -1,
    dragmode: false,
    showlegend: false,
    margin: { l: compact ? 36 : 56, r: 8, t: 8, b: 22 },
    xaxis: { ...timeAxis(compact), showgrid: false, fixedrange: true },
    yaxis: { title: { text: plain(unit ?? "") }, rangemode: "tozero", fixedrange: true },
    ...layout,
  });
}
