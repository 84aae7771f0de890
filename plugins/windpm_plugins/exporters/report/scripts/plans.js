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

// `key` is a solution's number, "baseline" or "nearest".
function planOf(key) {
  const other = data.others[key];
  if (other) {
    const outages = other.outages.map(([turbine, start, stop]) => ({ turbine, start, stop }));
    return { ...other, key, name: key === "baseline" ? "Your plan" : "The nearest plan", outages };
  }
  const outages = data.turbines.map((_, turbine) => {
    const start = data.starts(key - 1, turbine);
    return { turbine, start, stop: start + data.duration(turbine, start) };
  });
  const name = data.front.length > 1 ? `Plan ${key}` : "The plan";
  return { key, solution: key, name, outages, values: data.front[key - 1], breaches: 0, blamed: [] };
}

const yourPlan = data.others.baseline && planOf("baseline");
const firstOutages = ({ outages }) => new Map([...outages].reverse().map((outage) => [outage.turbine, outage]));

// The load in each period, like `Use.load` in Python. A turbine counts once where its outages overlap.
function loadOf(use, { outages }) {
  const load = PERIODS.map(() => 0);
  const downUntil = new Int32Array(data.turbines.length);
  for (const { turbine, start, stop } of outages) {
    const end = Math.min(stop, data.periods);
    for (let period = Math.max(start, downUntil[turbine]); period < end; period++) {
      load[period] += (use.while_active?.(turbine, period) ?? 0) + (use.profile?.(turbine, period - start) ?? 0);
    }
    downUntil[turbine] = Math.max(downUntil[turbine], end);
    load[start] += use.at_start?.(turbine, start) ?? 0;
    load[end - 1] += use.at_end?.(turbine, end - 1) ?? 0;
  }
  return load;
}
