// What a unit is doing and what is wrong with it, as its card and its own page show it.

import { html, icon } from "./dom.js";
import { ago, label, pointOf, say, word, worded } from "./words.js";

export const unitLink = (id) => `#/unit/${encodeURIComponent(id)}`;

export const roomOf = (unit) => unit.analog?.return_temperature;

const lacksSetpoint = (unit) => unit.availability === "online" && unit.settings?.target_temperature === undefined;

const isStale = (unit) => Object.keys(unit.stale).length > 0;

const alarmsUnknown = ({ alarm }) => alarm?.active.length === 0 && !Object.values(alarm).includes("ok");

// Worst first.
export const CONDITIONS = ["alarm", "offline", "doubt", "well"];

export function condition(unit) {
  if (unit.alarm?.active.length) return "alarm";
  if (unit.availability !== "online") return "offline";
  return unit.link?.problem || isStale(unit) || alarmsUnknown(unit) ? "doubt" : "well";
}

export const note = (kind, symbol, text, detail) =>
  html("li", { class: `note ${kind}` }, icon(symbol), html("span", {}, text, detail && html("small", { lang: "en" }, detail)));

export function activity(unit) {
  if (unit.availability !== "online") return html("span", { class: "chip offline" }, icon("offline"), word("availability", "offline"));
  const name = ["hvac_action", "hvac_mode"].find((name) => unit.switch?.[name]);
  const text = name ? worded(pointOf(unit, "switch", name), unit.switch[name]) : word("availability", "online");
  const action = unit.switch?.hvac_action;
  return html("span", { class: `chip ${action ?? ""}` }, icon(action), text);
}

function figure(kind, title, value) {
  const known = value != null;
  return html("div", { class: `figure ${kind}` }, html("span", {}, title), html("b", {}, known ? String(value) : "–", known && html("small", {}, " °C")));
}

export const figures = (unit) =>
  html(
    "div",
    { class: unit.stale.analog ? "figures stale" : "figures" },
    figure("room", say("room"), roomOf(unit)),
    !lacksSetpoint(unit) && figure("target", say("setpoint"), unit.settings?.target_temperature),
  );

export function alarmText(point, state) {
  return state === "fault" ? label(point) : label(point) + say("colon") + worded(point, state);
}

export function notes(unit) {
  const { alarm, link } = unit;
  const found = (alarm?.active ?? []).map((name) => note("alarm", "alarm", alarmText(pointOf(unit, "alarm", name), alarm[name])));
  if (alarm?.fault_code) found.push(note("alarm", "alarm", alarmText(pointOf(unit, "alarm", "fault_code"), alarm.fault_code)));
  if (link?.problem) found.push(note("doubt", "offline", word("problem", link.problem) ?? link.problem, link.hint));
  else if (unit.availability !== "online") found.push(note("doubt", "clock", say("waiting")));
  if (isStale(unit)) found.push(note("doubt", "clock", say("stale", ago(Math.max(...Object.values(unit.stale))))));
  if (alarmsUnknown(unit)) found.push(note("doubt", "alarm", say("alarmsUnknown")));
  if (!found.length && alarm) found.push(note("well", "ok", say(unit.dial_up ? "noAlarmsThen" : "noAlarms")));
  if (unit.dial_up && unit.age != null && !isStale(unit)) found.push(note("called", "clock", say("called", ago(unit.age))));
  return html("ul", { class: "notes" }, found);
}
