// The history panel: the choice of range, the chart, and the CSV.

import { address, get, unitPath } from "./api.js";
import { drawChart, has } from "./chart.js";
import { html, icon, show } from "./dom.js";
import { eventful } from "./events.js";
import { degrees, minute, say } from "./words.js";

const DAYS = { day: 1, week: 7, month: 30 };
const REFRESH = 60_000;
let range = "day";

function extremes({ spans, hottest_at }) {
  const measured = spans.filter((span) => span.room_high != null);
  if (!measured.length) return spans.length ? "" : say("noRows");
  const highest = Math.max(...measured.map((span) => span.room_high));
  const lowest = Math.min(...measured.map((span) => span.room_low));
  return say("extremes", degrees(highest), minute(hottest_at), degrees(lowest));
}

function keys(chart) {
  const drawn = ["room", has(chart, "target_low") && "setpoint", has(chart, "compressor_share") && "compressor", "alarm", "gap"];
  return drawn.map((name) => name && html("li", { class: `key-${name}` }, say(name)));
}

export function historyPanel(id) {
  const [plot, caption, remark] = [html("div", { class: "plot" }), html("p", { class: "muted" }), html("p", { class: "remark" })];
  const csv = html("a", { class: "button", download: "" }, icon("download"), say("csv"));
  const ranges = Object.keys(DAYS).map((name) => html("button", { type: "button", value: name, onclick: () => load(name) }, say(name)));
  const legend = html("ul", { class: "legend" });
  const body = html("div", {}, plot, legend);
  let site, unit, chart, seen, drawnWidth, loadedAt = -Infinity, latest = 0;

  function draw() {
    drawnWidth = plot.clientWidth;
    if (chart && drawnWidth) drawChart(plot, chart, unit);
  }

  async function load(name) {
    [range, loadedAt] = [name, performance.now()];
    ranges.forEach((button) => button.setAttribute("aria-pressed", button.value === range));
    // By the gateway's clock, which dated the rows.
    const query = new URLSearchParams({ from: new Date(Date.parse(site.time) - DAYS[range] * 86_400_000).toISOString() });
    csv.href = address(unitPath(id, `history.csv?${query}`));
    const mine = ++latest;
    const found = site.history.days && (await get(`page/chart/${encodeURIComponent(id)}?${query}`).catch(() => null));
    if (mine !== latest) return;
    const named = (values) => Object.fromEntries(found.columns.map((column, index) => [column, values[index]]));
    chart = found && { ...found, spans: found.spans.map(named) };
    body.hidden = !chart;
    show(legend, chart && keys(chart));
    show(caption, chart ? extremes(chart) : say(site.history.days ? "unreadable" : "noHistory"));
    show(remark, chart?.simulated_until && say("simulated", minute(chart.simulated_until)));
    draw();
  }

  new ResizeObserver(() => plot.clientWidth !== drawnWidth && requestAnimationFrame(draw)).observe(plot);
  const tools = html("div", { class: "row" }, html("div", { class: "choices" }, ranges), csv);
  return {
    element: html("section", { class: "panel history" }, html("div", { class: "title" }, html("h2", {}, say("history")), tools), caption, body, remark),
    update(...state) {
      [site, unit] = state;
      const wait = chart?.spans.length ? REFRESH : REFRESH / 6;
      if (eventful([unit]) !== seen || performance.now() - loadedAt > wait) load(range);
      seen = eventful([unit]);
    },
  };
}
