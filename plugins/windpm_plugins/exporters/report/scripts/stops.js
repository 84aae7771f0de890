// A plan as the stops of its turbines, like stops.py. Outages that overlap on a turbine make one stop.

// Put an outage in the first lane that is free.
function addToLanes(lanes, outage) {
  const free = lanes.find((lane) => lane.at(-1).stop <= outage.start);
  if (free) free.push(outage);
  else lanes.push([outage]);
}

// A user's own plan may hold one job twice at once. Such outages join, so that the job does not share with itself.
function joinedByJob(outages) {
  const joined = [];
  for (const outage of outages) {
    const last = joined.at(-1);
    if (last?.job === outage.job && outage.start < last.stop) last.stop = Math.max(last.stop, outage.stop);
    else joined.push({ ...outage });
  }
  return joined;
}

// Without a jobs table nothing is shared, and each outage is drawn as it was given.
function stopsOf({ outages }) {
  if (!data.has_jobs) return outages.map((outage) => ({ ...outage, turbine: outage.job, lanes: [[outage]] }));
  const byTurbine = data.turbines.map(() => []);
  for (const outage of joinedByJob(outages).sort((a, b) => a.start - b.start || a.stop - b.stop)) {
    for (const turbine of stoppedBy(outage.job)) {
      const stops = byTurbine[turbine];
      if (!(stops.at(-1)?.stop > outage.start)) stops.push({ turbine, start: outage.start, stop: 0, lanes: [] });
      addToLanes(stops.at(-1).lanes, outage);
      stops.at(-1).stop = Math.max(stops.at(-1).stop, outage.stop);
    }
  }
  return byTurbine.flat();
}

const isShared = ({ lanes }) => lanes.length > 1;

// What the shared stops save, against doing each job in a stop of its own.
function saving(stops) {
  const shared = stops.filter(isShared);
  if (!shared.length) return "No two jobs share a stop.";
  const share = `Jobs share ${figure(shared.length)} of the ${counted(stops.length, "turbine stop")}.`;
  // On a site, the bars are not the downtime: the weather and restarts decide that.
  if (data.site) return share;
  const outages = shared.flatMap(({ lanes }) => lanes.flat());
  const [apart, together] = [outages, shared].map((some) => sum(some.map(({ start, stop }) => stop - start)));
  return (
    `${share} That saves ` +
    `${counted(outages.length - shared.length, "stop")} and ${counted(apart - together, "turbine-period")} of downtime.`
  );
}
