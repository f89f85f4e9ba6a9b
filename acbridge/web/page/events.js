// The latest events, of the site or of one unit.

import { get } from "./api.js";
import { html, icon, show } from "./dom.js";
import { alarmText, unitLink } from "./status.js";
import { label, moment, pointOf, say, word } from "./words.js";

const FIRST = 8;
const MOST = 1000;
const REFRESH = 15_000;

function described(event, unit) {
  if (event.type !== "alarm") {
    const text = word("availability", event.state) ?? event.state;
    return event.state === "online" ? ["well", "ok", text] : ["doubt", "offline", text];
  }
  const point = pointOf(unit, "alarm", event.point);
  if (event.state === "ok") return ["well", "ok", label(point) + say("colon") + say("cleared")];
  if (event.state == null) return ["doubt", "offline", label(point) + say("colon") + say("notMeasured")];
  return ["alarm", "alarm", alarmText(point, event.state)];
}

function row(event, unit, withUnit) {
  const [kind, symbol, text] = described(event, unit);
  return html(
    "li",
    { class: kind },
    icon(symbol),
    html("span", {}, withUnit && html("a", { href: unitLink(event.unit) }, unit?.name ?? event.unit), text),
    html("time", { datetime: event.time }, moment(event.time)),
  );
}

// Changes whenever a unit's state gives an event.
export const eventful = (units) => JSON.stringify(units.map((unit) => [unit.availability, unit.alarm?.active]));

export function eventsPanel(unitId) {
  const list = html("ul", { class: "events" });
  const more = html("button", { type: "button", hidden: true, onclick: showMore }, say("moreEvents"));
  let units = [], limit = FIRST, seen = "", loadedAt = -Infinity;

  async function load() {
    loadedAt = performance.now();
    try {
      const events = await get(`events?${new URLSearchParams({ limit, unit: unitId ?? "" })}`);
      const rows = events.map((event) => row(event, units.find((unit) => unit.id === event.unit), !unitId));
      show(list, rows.length ? rows : html("li", { class: "muted" }, say("noEvents")));
      more.hidden = events.length < limit || limit === MOST;
    } catch {
      show(list, html("li", { class: "muted" }, say("unreadable")));
    }
  }

  function showMore() {
    limit = Math.min(limit * 5, MOST);
    load();
  }

  return {
    element: html("section", { class: "panel" }, html("h2", {}, say(unitId ? "events" : "latestEvents")), list, more),
    update(site) {
      units = site.units;
      if (eventful(units) !== seen || performance.now() - loadedAt > REFRESH) load();
      seen = eventful(units);
    },
  };
}
