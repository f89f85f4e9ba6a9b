// Draws the gateway's spans as SVG. Each span has its lowest and highest value, so every peak is drawn.

import { html, show, svg } from "./dom.js";
import { date, degrees, hour, label, minute, pointOf, say } from "./words.js";

const [LEFT, RIGHT, TOP, LANE, LANE_GAP, AXIS] = [34, 6, 10, 12, 6, 24];
const SHORTEST_LINE = 3;

function temperatureTicks(spans) {
  const values = spans.flatMap((span) => [span.room_low, span.room_high, span.target_low, span.target_high]).filter((value) => value != null);
  const [low, high] = values.length ? [Math.min(...values) - 0.5, Math.max(...values) + 0.5] : [20, 30];
  const step = [1, 2, 5, 10, 20].find((step) => (high - low) / step <= 6) ?? 50;
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

// On whole hours or midnights of this browser's zone.
function timeTicks({ from, to }, most) {
  const hours = [2, 3, 4, 6, 12, 24, 48, 72, 120, 168].find((hours) => (to - from) / 3.6e6 / hours <= most) ?? 240;
  const ticks = [];
  for (const at = new Date(new Date(from).setHours(0, 0, 0, 0)); at <= to; at.setHours(at.getHours() + hours)) {
    if (at >= from) ticks.push([+at, at.getHours() ? hour(at) : date(at)]);
  }
  return ticks;
}

// The runs of spans that have this value and no gap between them.
function runs({ spans, gaps }, column) {
  const found = [[]];
  spans.forEach((span, index) => {
    const afterGap = index && gaps.some(([start, end]) => start < span.first && end > spans[index - 1].last);
    if (afterGap || span[column] == null) found.push([]);
    if (span[column] != null) found.at(-1).push(span);
  });
  return found.filter((run) => run.length);
}

export const has = (chart, column) => chart.spans.some((span) => span[column] != null);

const middle = (span) => (span.first + span.last) / 2;

// Out along the highest values and back along the lowest: a line where they agree, a band where they differ.
function band(chart, name, x, y) {
  const along = (run, column) => run.map((span) => `${x(middle(span))} ${y(span[column])}`);
  const outline = (run) => `M${[...along(run, `${name}_high`), ...along(run, `${name}_low`).reverse()].join("L")}Z`;
  return svg("path", { class: name, d: runs(chart, `${name}_high`).map(outline).join("") });
}

function setpointLines(chart, x, y) {
  const steps = (run, column) => `M${x(run[0].first)} ${y(run[0][column])}` + run.map((span) => `V${y(span[column])}H${x(span.last)}`).join("");
  const line = (column) => svg("path", { class: "target", d: runs(chart, column).map((run) => steps(run, column)).join("") });
  return [line("target_high"), chart.spans.some((span) => span.target_low !== span.target_high) && line("target_low")];
}

// A run too short for a line, such as the one row of a call, is a mark at each of its extremes.
function marks(chart, name, x, y, reach) {
  const short = runs(chart, `${name}_high`).filter((run) => x(run.at(-1).last) - x(run[0].first) < SHORTEST_LINE);
  const mark = (span) => [span[`${name}_low`], span[`${name}_high`]].map((value) => `M${x(middle(span)) - reach} ${y(value)}h${2 * reach}`);
  return svg("path", { class: `${name}-mark`, d: short.flat().flatMap(mark).join("") });
}

// A bar's height is the share of its time in which the compressor ran.
function compressorBars(chart, x, bottom) {
  const end = (run) => Math.max(x(run.at(-1).last), x(run[0].first) + SHORTEST_LINE);
  const tops = (run) => run.map((span, index) => `V${bottom - span.compressor_share * LANE}H${run[index + 1] ? x(run[index + 1].first) : end(run)}`);
  const outline = (run) => `M${x(run[0].first)} ${bottom}${tops(run).join("")}V${bottom}Z`;
  return svg("path", { class: "compressor", d: runs(chart, "compressor_share").map(outline).join("") });
}

function reading(chart, unit, time, near) {
  const distance = (span) => Math.abs(middle(span) - time);
  const inGap = chart.gaps.some(([start, end]) => start + near < time && time < end - near);
  const nearest = chart.spans.length && chart.spans.reduce((best, span) => (distance(span) < distance(best) ? span : best));
  // Gaps are joined across a lone row.
  const span = nearest && (!inGap || distance(nearest) <= near) && nearest;
  const alarms = chart.alarms.filter(([start, end]) => start - near <= time && time <= end + near).flatMap((alarm) => alarm.slice(2));
  const between = (low, high) => (low === high ? degrees(low) : `${low}–${degrees(high)}`);
  const line = (name, value) => html("div", {}, html("span", {}, say(name)), html("b", {}, value));
  return [
    html("time", {}, minute(span ? span.first : time)),
    span
      ? [
          line("room", between(span.room_low, span.room_high)),
          span.target_low != null && line("setpoint", between(span.target_low, span.target_high)),
          span.compressor_share != null && line("compressor", `${Math.round(span.compressor_share * 100)} %`),
        ]
      : html("div", {}, say("gap")),
    [...new Set(alarms)].map((name) => line("alarm", label(pointOf(unit, "alarm", name)))),
  ];
}

function addCursor(picture, tip, cursor, width, describe) {
  let at = width - RIGHT;
  const move = (to) => {
    at = Math.min(Math.max(to, LEFT), width - RIGHT);
    cursor.setAttribute("transform", `translate(${at})`);
    show(tip, describe(at));
    tip.hidden = false;
    tip.style.left = `${Math.max(at > width / 2 ? at - tip.offsetWidth - 10 : at + 10, 0)}px`;
    cursor.classList.add("shown");
  };
  const leave = (event) => {
    if (event.pointerType === "touch") return; // a finger lifts to let its owner read
    tip.hidden = true;
    cursor.classList.remove("shown");
  };
  for (const name of ["pointermove", "pointerdown"]) picture.addEventListener(name, (event) => move(event.clientX - picture.getBoundingClientRect().left));
  for (const name of ["pointerleave", "blur"]) picture.addEventListener(name, leave);
  picture.addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -4, ArrowRight: 4, PageUp: -40, PageDown: 40, Home: -width, End: width }[event.key];
    if (by) event.preventDefault();
    if (by) move(at + by);
  });
}

export function drawChart(plot, chart, unit) {
  const [width, height] = [plot.clientWidth, plot.clientHeight];
  const alarmLane = height - AXIS - LANE;
  const compressorLane = alarmLane - (has(chart, "compressor_share") ? LANE_GAP + LANE : 0);
  const bottom = compressorLane - 2 * LANE_GAP;
  const ticks = temperatureTicks(chart.spans);
  const perPixel = (chart.to - chart.from) / (width - LEFT - RIGHT);
  const x = (time) => +(LEFT + (time - chart.from) / perPixel).toFixed(1);
  const y = (value) => +(bottom - ((value - ticks[0]) / (ticks.at(-1) - ticks[0])) * (bottom - TOP)).toFixed(1);
  const stretch = (kind, [start, end], top, tall, least = 1) =>
    svg("rect", { class: kind, x: x(start), y: top, width: Math.max(x(end) - x(start), least), height: tall });
  const timeLabels = timeTicks(chart, width / 64).filter(([time]) => x(time) < width - 20);
  const cursor = svg("path", { class: "cursor", d: `M0 ${TOP}V${alarmLane + LANE}` });
  const picture = svg(
    "svg",
    { width, height, tabindex: 0, role: "img", "aria-label": say("chartKeys") },
    svg("pattern", { id: "hatch", width: 7, height: 7, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" }, svg("path", { d: "M1 0V7" })),
    chart.gaps.map((gap) => stretch("gap", gap, TOP, bottom - TOP, 3)),
    chart.alarms.map((alarm) => stretch("alarm-shade", alarm, TOP, bottom - TOP)),
    ticks.map((value) => [
      svg("path", { class: "grid", d: `M${LEFT} ${y(value)}H${width - RIGHT}` }),
      svg("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, `${value}°`),
    ]),
    timeLabels.map(([time, text]) => [
      svg("path", { class: "grid", d: `M${x(time)} ${alarmLane + LANE}v5` }),
      svg("text", { x: x(time), y: height - 5, "text-anchor": "middle" }, text),
    ]),
    band(chart, "room", x, y),
    setpointLines(chart, x, y),
    marks(chart, "target", x, y, 3),
    marks(chart, "room", x, y, 0),
    [compressorLane, alarmLane].map((top) => stretch("lane", [chart.from, chart.to], top, LANE)),
    compressorBars(chart, x, compressorLane + LANE),
    chart.alarms.map((alarm) => [
      stretch("alarm-bar", alarm, alarmLane + LANE - 4, 4),
      svg("path", { class: "alarm-bar", d: `M${x(alarm[0])} ${alarmLane}l6 ${LANE}h-12z` }),
    ]),
    cursor,
  );
  const tip = html("div", { class: "tip", hidden: true, "aria-live": "polite" });
  addCursor(picture, tip, cursor, width, (at) => reading(chart, unit, chart.from + (at - LEFT) * perPixel, 3 * perPixel));
  const focused = plot.contains(document.activeElement);
  plot.replaceChildren(picture, tip);
  if (focused) picture.focus({ preventScroll: true });
}
