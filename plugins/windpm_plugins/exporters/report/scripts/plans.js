// Plans and what they use. Periods count from 0 here, and an outage ends before its `stop`.

const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float64: Float64Array };
const PERIODS = Array.from({ length: data.periods }, (_, period) => period);

// Decode a matrix from payload.py as a function of row and column. An index past the end gives the last value.
async function unpacked({ type, shape: [rows, columns], packed }) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const inflated = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  const values = new ARRAYS[type](await new Response(inflated).arrayBuffer());
  return (row, column) => values[Math.min(row, rows - 1) * columns + Math.min(column, columns - 1)];
}

async function unpackAll(holder, keys = Object.keys(holder)) {
  await Promise.all(keys.filter((key) => holder[key]).map(async (key) => (holder[key] = await unpacked(holder[key]))));
}

await Promise.all([
  unpackAll(data, ["starts", "duration", "power"]),
  ...data.limits.map((limit) => unpackAll(limit.use)),
  ...data.breakdowns.flatMap(({ parts }) => parts.flatMap((part) => part.uses)).map((use) => unpackAll(use)),
]);

const sum = (values) => values.reduce((total, value) => total + value, 0);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => `${figure(Number((100 * share).toPrecision(3)))}%`;

const NOUN = data.has_jobs ? "job" : "turbine";
const stoppedBy = (job) => data.stops.of_job[job];
const UNDATED = new Set(data.undated);
const DATED_JOBS = [...data.jobs.keys()].filter((job) => !UNDATED.has(job));
const WORKED = data.worked.outages.map((outage) => ({ ...outage, worked: true }));

// `scheduled` leaves out the worked pieces of paused jobs, since the forms hold their share as a constant.
function withWorked(scheduled) {
  return { scheduled, outages: [...WORKED, ...scheduled].sort((a, b) => a.job - b.job || a.start - b.start) };
}

// `key` is a solution's number, "baseline" or "nearest".
function planOf(key) {
  const other = data.others[key];
  if (other) {
    return { ...other, key, name: key === "baseline" ? "Your plan" : "The nearest plan", ...withWorked(other.outages) };
  }
  const outages = DATED_JOBS.map((job) => {
    const start = data.starts(key - 1, job);
    return { job, start, stop: start + data.duration(job, start) };
  });
  const name = data.front.length > 1 ? `Plan ${key}` : "The plan";
  return { key, solution: key, name, ...withWorked(outages), values: data.front[key - 1], breaches: 0, blamed: [] };
}

const yourPlan = data.others.baseline && planOf("baseline");
const firstOutages = (outages) => new Map([...outages].reverse().map((outage) => [outage.job, outage]));

// The load in each period, like `Limit.load` in Python. A job counts once where its outages overlap.
function loadOf(use, outages) {
  const load = use.while_any ? sharedLoadOf(use.while_any, data.groups, outages) : PERIODS.map(() => 0);
  const busyUntil = new Int32Array(data.jobs.length);
  for (const { job, start, stop } of outages) {
    const end = Math.min(stop, data.periods);
    for (let period = Math.max(start, busyUntil[job]); period < end; period++) {
      load[period] += (use.while_active?.(job, period) ?? 0) + (use.profile?.(job, period - start) ?? 0);
    }
    busyUntil[job] = Math.max(busyUntil[job], end);
    load[start] += use.at_start?.(job, start) ?? 0;
    load[end - 1] += use.at_end?.(job, end - 1) ?? 0;
    for (let period = end; use.after_end && period < data.periods; period++) {
      load[period] += use.after_end(job, period - end);
    }
  }
  return load;
}

// Each group's amount, once in each period in which any of its jobs is under way.
function sharedLoadOf(amount, groups, outages) {
  const load = PERIODS.map(() => 0);
  const busyUntil = new Int32Array(groups.count);
  for (const { job, start, stop } of [...outages].sort((a, b) => a.start - b.start)) {
    const end = Math.min(stop, data.periods);
    for (const group of groups.of_job[job]) {
      for (let period = Math.max(start, busyUntil[group]); period < end; period++) load[period] += amount(group, period);
      busyUntil[group] = Math.max(busyUntil[group], end);
    }
  }
  return load;
}
