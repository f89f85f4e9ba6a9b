// The site at a glance: a card a unit, trouble first.

import { html, show } from "./dom.js";
import { eventsPanel } from "./events.js";
import { CONDITIONS, activity, condition, figures, note, notes, roomOf, unitLink } from "./status.js";
import { degrees, fullDate, say } from "./words.js";

const CLOCK_TOLERANCE = 300_000;

const card = (unit) =>
  html(
    "a",
    { class: `panel card ${condition(unit)}`, href: unitLink(unit.id), "data-unit": unit.id },
    html("div", { class: "title" }, html("h2", {}, unit.name), activity(unit)),
    figures(unit),
    notes(unit),
  );

function summary(site) {
  const troubled = site.units.filter((unit) => condition(unit) !== "well").length;
  const online = site.units.filter((unit) => unit.availability === "online").length;
  const rooms = site.units.filter((unit) => !unit.stale.analog && !unit.dial_up).map(roomOf).filter((value) => value != null);
  const facts = [say("onlineCount", online, site.units.length)];
  if (rooms.length) facts.push(say("warmest", degrees(Math.max(...rooms))));
  const verdict = site.lost ? "unknownState" : ["allWell", "oneInTrouble"][troubled] ?? "inTrouble";
  const remarks = [
    !site.mqtt_connected && note("doubt", "offline", say("noBroker")),
    site.history.problem && note("doubt", "alarm", say("historyProblem", site.history.problem)),
    Math.abs(site.clockError) > CLOCK_TOLERANCE && note("doubt", "clock", say("wrongClock", fullDate(site.time))),
  ];
  return [html("h1", { "aria-live": "polite" }, say(verdict, troubled)), html("p", { class: "muted" }, facts.join(" · ")), html("ul", { class: "notes" }, remarks)];
}

export function overview() {
  const head = html("div", { class: "heading" });
  const cards = html("div", { class: "cards" });
  const events = eventsPanel();
  const rank = (unit) => CONDITIONS.indexOf(condition(unit));
  return {
    elements: [head, cards, events.element],
    update(site) {
      const focused = document.activeElement?.dataset.unit;
      show(head, summary(site));
      show(cards, [...site.units].sort((a, b) => rank(a) - rank(b)).map(card));
      // A card that changed places is a new element.
      [...cards.children].find((element) => element.dataset.unit === focused)?.focus({ preventScroll: true });
      if (!site.lost) events.update(site);
    },
  };
}
