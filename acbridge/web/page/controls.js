// A unit's controls, made from its profile. They show what the unit reports, and each command's result.

import { Refusal, command } from "./api.js";
import { html, show } from "./dom.js";
import { note } from "./status.js";
import { label, say, word, worded } from "./words.js";

const EVERYDAY = ["power", "mode", "fan_speed"];
const DIAL_REST = 600;

function ask(question, detail, yes) {
  const button = (text, answer, kind) => html("button", { type: "button", class: kind, onclick: () => dialog.close(answer) }, text);
  const dialog = html(
    "dialog",
    { "aria-labelledby": "question" },
    html("h2", { id: "question" }, question),
    html("p", {}, detail),
    html("div", { class: "row" }, button(say("cancel"), "no"), button(yes, "yes", "danger")),
  );
  document.querySelector("main").append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    }),
  );
}

function outcome({ status, error }) {
  const text = word("status", status) + (error ? say("colon") + (word("error", error.code) ?? error.code) : "");
  if (!error) return note("good", "ok", text);
  return note(status === "unverified" ? "doubt" : "alarm", "alarm", text, error.message);
}

// Each kind of control gives its element, and a function that shows the unit's value in it.

function buttons(control, send) {
  const values = control.choices ?? [true, false];
  const all = values.map((value) => html("button", { type: "button", onclick: () => send(value) }, worded(control.label, value)));
  const showValue = (now) => all.forEach((button, index) => button.setAttribute("aria-pressed", values[index] === now));
  return [html("div", { class: "choices" }, all), showValue];
}

function single(control, send) {
  const [text, value] = control.type === "clock" ? ["setClock", "now"] : ["run", true];
  return [html("div", {}, html("button", { type: "button", onclick: () => send(value) }, say(text))), () => {}];
}

function field(control, send) {
  const keypad = control.type === "number" && control.min >= 0 && "decimal"; // a phone's has no minus
  const input = html("input", { inputmode: keypad, autocomplete: "off", maxlength: 64, "aria-label": label(control.label) });
  const submit = html("button", {}, say("set"));
  let reported = "", edits = 0, settled = 0, resting;

  // The unit's value returns to the box once nothing that was entered is still on its way.
  const showValue = (now) => {
    reported = String(now ?? "");
    if (edits === settled && input.value !== reported) input.value = reported;
  };
  const enter = async (value, dial) => {
    clearTimeout(resting);
    const mine = ++edits;
    await send(value, dial);
    if (mine !== edits) return;
    settled = edits;
    showValue(reported);
  };
  const form = html("form", { class: control.main ? "row stepper" : "row" }, input, submit);
  input.addEventListener("input", () => {
    clearTimeout(resting);
    edits++;
    form.classList.add("typed");
  });
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    clearTimeout(resting);
    form.classList.remove("typed");
    settled = edits;
    showValue(reported);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    form.classList.remove("typed");
    enter(input.value.trim());
  });
  if (control.main) {
    const step = Math.max(control.step, Number.isInteger(+(0.5 / control.step).toFixed(6)) ? 0.5 : 0);
    const turn = (direction) => {
      const from = parseFloat(input.value);
      if (Number.isNaN(from)) return input.focus();
      const value = Math.min(Math.max(+(from + direction * step).toFixed(2), control.min), control.max);
      if ((value - from) * direction <= 0) return;
      input.value = value;
      edits++;
      form.classList.remove("typed");
      clearTimeout(resting);
      resting = setTimeout(() => enter(value, true), DIAL_REST);
    };
    const key = (sign, name, direction) => html("button", { type: "button", class: "key", "aria-label": say(name), onclick: () => turn(direction) }, sign);
    input.before(key("−", "lower", -1));
    input.after(key("+", "raise", 1));
  }
  return [form, showValue];
}

const KINDS = { boolean: buttons, choice: buttons, action: single, clock: single, number: field, text: field };

function build(control, id, unitName, refresh) {
  const result = html("ul", { class: "notes", "aria-live": "polite" });
  let latest = 0;

  async function consents(value) {
    if (control.name === "power" && !value) return ask(say("askOff", unitName()), say("offWarning"), say("turnOff"));
    if (control.type !== "action" && !control.service) return true;
    const detail = label(control.label) + (control.type === "action" ? "" : say("colon") + worded(control.label, value));
    return ask(say("askSend", unitName()), detail, say("send"));
  }

  async function send(value, dial) {
    if (!(await consents(value))) return;
    const mine = ++latest;
    show(result, note("well", "clock", say("sending")));
    const answer = await command(id, { [control.name]: value, dial }).then(outcome, (error) =>
      error instanceof Refusal ? note("alarm", "alarm", word("status", "rejected"), error.message) : note("doubt", "alarm", say("noResult")),
    );
    await refresh();
    if (mine !== latest) return;
    show(result, answer);
    // Success is old news soon; a failure stays until the next try.
    if (answer.matches(".good")) setTimeout(() => mine === latest && show(result), 20_000);
  }

  const [widget, showValue] = KINDS[control.type](control, send);
  const range = control.type === "number" && html("small", {}, say("range", control.min, worded(control.label, control.max)));
  const element = html("fieldset", { class: "control", "data-control": control.name }, html("legend", {}, label(control.label), range), widget, result);
  return { element, showValue, control };
}

export function controlsPanel(id, refresh) {
  const [everyday, others, remark] = [html("div"), html("div"), html("p", { class: "muted" })];
  const more = html("details", {}, html("summary", {}, say("moreSettings")), others);
  const place = (control) => (control.main ? 0 : EVERYDAY.indexOf(control.name) + 1 || Infinity);
  let built = new Map(), name = id;
  return {
    element: html("section", { class: "panel" }, html("h2", {}, say("controls")), remark, everyday, more),
    update(site, unit) {
      name = unit.name;
      const keys = site.controls.map((control) => JSON.stringify(control));
      if (keys.join() !== [...built.keys()].join()) {
        // A mode changes the setpoint's range. The other controls stay, with their results and focus.
        const focused = document.activeElement;
        built = new Map(keys.map((key, index) => [key, built.get(key) ?? build(site.controls[index], id, () => name, refresh)]));
        const all = [...built.values()];
        const first = all.filter(({ control }) => place(control) < Infinity).sort((a, b) => place(a.control) - place(b.control));
        everyday.replaceChildren(...first.map(({ element }) => element));
        others.replaceChildren(...all.filter((one) => !first.includes(one)).map(({ element }) => element));
        focused?.focus({ preventScroll: true });
      }
      more.hidden = !others.children.length;
      remark.hidden = built.size > 0;
      show(remark, say(site.commands ? "readOnly" : "needsPassword"));
      for (const { element, showValue, control } of built.values()) {
        // Behind a modem, a command dials an offline unit too.
        element.disabled = site.lost || (unit.availability !== "online" && !unit.dial_up);
        showValue(unit[control.group]?.[control.name] ?? unit.switch?.[control.name]);
      }
    },
  };
}
