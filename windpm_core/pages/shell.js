// What every page's scripts share: the data, the look of charts, and fitting them to the window and to paper.

const data = JSON.parse(document.getElementById("data").textContent);

// Distinct under the common kinds of colour blindness.
const PALETTE = ["#1668a5", "#e08a00", "#1b9a74", "#b5589b", "#6bb4e0", "#c8501e", "#7a7f2b", "#6b7785"];
const INK = "#17242f";
const RED = "#b8322a";

const byId = (id) => document.getElementById(id);

// Escape users' text, because Plotly interprets HTML tags in its labels.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// As on the command line: six significant digits, but never fewer than the integer part has.
const INTEGER = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const SIGNIFICANT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 6 });
const figure = (value) => (Math.abs(value) >= 1e5 ? INTEGER : SIGNIFICANT).format(value + 0);

const AXIS = {
  automargin: true,
  gridcolor: "#e9eef2",
  linecolor: "#aebac4",
  zeroline: false,
  ticklabelstandoff: 4,
  title: { standoff: 8 },
};
const TEMPLATE = {
  layout: {
    colorway: PALETTE,
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    hoverlabel: { align: "left", bgcolor: "white", bordercolor: "#aebac4", font: { color: INK } },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    margin: { l: 50, r: 12, t: 10, b: 30 },
    xaxis: AXIS,
    yaxis: AXIS,
  },
};

// Draws or redraws a chart as wide as its element, and resolves when that is done.
function plot(element, traces, layout) {
  const sized = { template: TEMPLATE, width: Math.max(element.clientWidth, 200), height: 360, ...layout };
  return Plotly.react(element, traces, sized, { displayModeBar: false, showTips: false });
}

function fitCharts() {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) {
    const width = chart.clientWidth;
    if (width >= 200 && width !== chart.layout.width) Plotly.relayout(chart, { width });
  }
}

function layOutForPaper(printing) {
  document.documentElement.classList.toggle("printing", printing);
  fitCharts();
}

new ResizeObserver(() => requestAnimationFrame(fitCharts)).observe(document.body);
addEventListener("beforeprint", () => layOutForPaper(true));
addEventListener("afterprint", () => layOutForPaper(false));
matchMedia("print").addEventListener("change", (media) => layOutForPaper(media.matches));
