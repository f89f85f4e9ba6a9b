// One unit: its state, controls, history, events and every point.

import { controlsPanel } from "./controls.js";
import { html, icon, show } from "./dom.js";
import { eventsPanel } from "./events.js";
import { historyPanel } from "./history.js";
import { activity, condition, figures, notes } from "./status.js";
import { label, moment, pointOf, say, second, worded } from "./words.js";

const GROUPS = { analog: "analog", switch: "switch", alarm: "alarms", settings: "settings", info: "info", clock: "clock" };

function pointRows(unit, group) {
  const { time, active = [], ...values } = unit[group];
  return Object.entries(values).map(([name, value]) => {
    const point = pointOf(unit, group, name);
    const alarming = active.includes(name);
    return html(
      "div",
      { class: alarming && "alarm", "data-point": `${group}.${name}` },
      html("dt", {}, label(point)),
      html("dd", {}, alarming && icon("alarm"), worded(point, value)),
    );
  });
}

function pointsPanel() {
  const wide = matchMedia("(min-width: 900px)").matches;
  const groups = Object.keys(GROUPS).map((group) => {
    const [summary, list] = [html("summary"), html("dl")];
    return { group, summary, list, details: html("details", { open: wide || group === "analog" }, summary, list) };
  });
  const none = html("p", { class: "muted" }, say("noPoints"));
  return {
    element: html("section", { class: "panel points" }, html("h2", {}, say("points")), none, groups.map(({ details }) => details)),
    update(unit) {
      none.hidden = unit.availability === "online";
      for (const { group, summary, list, details } of groups) {
        details.hidden = !unit[group];
        if (!unit[group]) continue;
        list.className = unit.stale[group] ? "stale" : "";
        show(summary, say(GROUPS[group]), html("small", {}, say("readAt", (unit.dial_up || unit.stale[group] ? moment : second)(unit[group].time))));
        show(list, pointRows(unit, group));
      }
    },
  };
}

export function unitPage(id, refresh) {
  const head = html("div", { class: "heading" });
  const state = html("section");
  const [controls, history, events, points] = [controlsPanel(id, refresh), historyPanel(id), eventsPanel(id), pointsPanel()];
  const body = html(
    "div",
    { class: "unit", hidden: true },
    html("div", { class: "side" }, state, controls.element),
    html("div", { class: "wide" }, history.element, events.element),
    points.element,
  );
  return {
    elements: [html("a", { class: "back", href: "#/" }, icon("back"), say("allUnits")), head, body],
    update(site) {
      const unit = site.units.find((unit) => unit.id === id);
      body.hidden = !unit;
      if (!unit) return show(head, html("h1", {}, say("noSuchUnit")));
      const about = [unit.name !== id && id, unit.info?.manufacturer, unit.info?.model, unit.dialect];
      show(head, html("div", { class: "title" }, html("h1", {}, unit.name), activity(unit)), html("p", { class: "muted" }, about.filter(Boolean).join(" · ")));
      state.className = `panel state ${condition(unit)}`;
      show(state, figures(unit), notes(unit));
      controls.update(site, unit);
      points.update(unit);
      if (site.lost) return;
      history.update(site, unit);
      events.update(site);
    },
  };
}
