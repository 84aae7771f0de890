// Choosing a plan, and drawing it. Once every chart shows it, <body data-drawn> holds its key.

const hasFront = data.front.length > 1;
const isKey = (key) =>
  Object.hasOwn(data.others, key) || (Number.isInteger(key) && key >= 1 && key <= data.front.length);
const asKey = (text) => Number(text) || text;
const keyInAddress = () => asKey(location.hash.replace("#plan=", ""));

let chosen;
let drawings = 0;

function choose(key) {
  if (!isKey(key)) return;
  chosen = planOf(key);
  for (const button of document.querySelectorAll("[data-plan]")) {
    button.setAttribute("aria-pressed", asKey(button.dataset.plan) === key);
  }
  if (hasFront) {
    byId("number").value = chosen.solution ?? "";
    if (chosen.solution) byId("slider").value = leftToRight().indexOf(key) + 1;
    byId("slider").setAttribute("aria-valuetext", chosen.name);
  }
  showPartsOf(chosen);
  describe(chosen);
  draw();
}

function chartsOf(plan) {
  return [
    () => drawGantt(plan),
    ...(hasFront ? [() => drawFront(plan)] : []),
    ...(data.power ? [() => drawReserve(plan)] : []),
    ...data.breakdowns.map((breakdown, number) => () => drawBreakdown(breakdown, number, plan)),
    ...data.limits.map((limit, number) => () => drawLimit(limit, number, plan)),
    () => listOutages(plan),
  ];
}

// Draw one chart at a time, and stop if another plan is chosen, so that dragging the slider stays responsive.
async function draw() {
  const drawing = ++drawings;
  delete document.body.dataset.drawn;
  for (const drawChart of chartsOf(chosen)) {
    await new Promise((resume) => setTimeout(resume));
    if (drawing !== drawings) return;
    await drawChart();
  }
  if (drawing !== drawings) return;
  document.body.dataset.drawn = chosen.key;
  if (drawings > 1) history.replaceState(null, "", `#plan=${chosen.key}`);
}

// Printing does not wait for `draw` or open collapsed sections, so draw every chart and open them now.
function prepareForPaper() {
  const folded = [...document.querySelectorAll("details:not([open])")];
  for (const section of folded) section.open = true;
  for (const drawChart of chartsOf(chosen)) drawChart();
  addEventListener("afterprint", () => folded.forEach((section) => (section.open = false)), { once: true });
}

function listen() {
  for (const button of document.querySelectorAll("[data-plan]"))
    button.onclick = () => choose(asKey(button.dataset.plan));
  for (const section of document.querySelectorAll("#outage-list, #more-limits")) {
    section.querySelector("summary").onclick = draw;
  }
  byId("order").onchange = byId("find").oninput = draw;
  byId("download").onclick = () => download(chosen);
  byId("print").onclick = () => print();
  addEventListener("hashchange", () => choose(keyInAddress()));
  addEventListener("beforeprint", prepareForPaper);
  if (data.site) addEventListener("afterprint", draw);
}

function listenToFront() {
  byId("front").on("plotly_click", ({ points }) => choose(points[0].customdata));
  byId("slider").oninput = ({ target }) => choose(leftToRight()[target.valueAsNumber - 1]);
  byId("number").oninput = ({ target }) => choose(target.valueAsNumber);
  for (const [axis, other] of data.objectives.length > 2
    ? [
        ["across", "up"],
        ["up", "across"],
      ]
    : []) {
    byId(axis).value = axes[axis];
    byId(axis).onchange = ({ target }) => {
      if (Number(target.value) === axes[other]) byId(other).value = axes[other] = axes[axis];
      axes[axis] = Number(target.value);
      choose(chosen.key);
    };
  }
}

const opening = [keyInAddress(), data.highlights.compromise, 1, "nearest", "baseline"].find(isKey);
if (hasFront) await drawFront(planOf(opening)).then(listenToFront);
if (byId("replay-chart")) await drawReplays();
choose(opening);
listen();
