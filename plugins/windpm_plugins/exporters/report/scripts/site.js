// What differs on a site's page: the parts that come ready for each named plan, and the season on the time axis.

// Each group of parts has one for any other plan, whose `data-of` is empty.
function showPartsOf({ key }) {
  for (const part of document.querySelectorAll("[data-of]")) {
    const hasOwn = [...part.parentNode.children].some((other) => other.dataset.of === String(key));
    part.classList.toggle("other", part.dataset.of !== (hasOwn ? String(key) : ""));
  }
}

// The first and the last moment that a site's charts show, and the days that they mark.
function seasonOf({ key, outages }) {
  const at = (day) => EDGES[0] + day * DAY;
  if (Object.hasOwn(data.site.seasons, key)) {
    const { first, stop, marks } = data.site.seasons[key];
    return { range: [at(first), at(stop)], marks: marks.map(([day, label, kind]) => ({ at: at(day), label, kind })) };
  }
  const first = outages.reduce((least, { start }) => Math.min(least, start), data.periods);
  const last = outages.reduce((most, { stop }) => Math.max(most, stop), 0);
  return { range: [edge(Math.max(first - 2, 0)), edge(last + 2)], marks: [] };
}

function seasonAxis(plan) {
  const { range } = seasonOf(plan);
  const daily = range[1] - range[0] <= 10 * DAY && { dtick: DAY };
  return { type: "date", range: range.map(onAxis), tickformat: "%-d %b", tickangle: 0, ...daily };
}

// The lines of the P50 and P90 finish, as traces so that the legend names them. Deadlines have marks of their own.
function finishLines(plan, rows) {
  return seasonOf(plan)
    .marks.filter(({ kind }) => kind !== "due")
    .sort((a, b) => a.at - b.at)
    .map(({ at, label, kind }) => ({
      name: label,
      x: [onAxis(at), onAxis(at)],
      y: [-0.5, rows.size - 0.5],
      mode: "lines",
      line: { color: INK, width: 1.5, dash: kind === "p50" ? "dot" : "solid" },
      hoverinfo: "skip",
    }));
}
