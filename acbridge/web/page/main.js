// Asks the gateway for the site every two seconds, and shows the view that the address names.

import { get, remembered } from "./api.js";
import { html, icon, show } from "./dom.js";
import { overview } from "./overview.js";
import { condition } from "./status.js";
import { unitPage } from "./unit.js";
import { moment, say, speech } from "./words.js";

const PAUSE = 2000;
const PATIENCE_SECONDS = 6;
const main = document.querySelector("main");
const byId = (id) => document.getElementById(id);
const browserIsChinese = navigator.language.startsWith("zh");
let site, view, revision, timer, chosenLanguage = remembered("language"), latest = 0, shown = 0;

function unitId() {
  try {
    return decodeURIComponent(location.hash.match(/^#\/unit\/(.+)/)?.[1] ?? "");
  } catch {
    return "";
  }
}

function render(lost) {
  speech.language = chosenLanguage ?? (browserIsChinese ? "zh" : site?.language ?? "en");
  document.documentElement.lang = speech.language === "zh" ? "zh-CN" : "en";
  document.body.classList.toggle("is-lost", lost);
  show(byId("language"), say("otherLanguage"));
  byId("theme").setAttribute("aria-label", say("theme"));
  show(byId("live"), say(lost ? "notLive" : "live"));
  byId("lost").hidden = !lost;
  show(byId("lost"), lost && [icon("offline"), site ? say("lost", moment(site.time)) : say("neverReached")]);
  if (!site) return;
  site.lost = lost;
  const troubled = site.units.filter((unit) => condition(unit) !== "well").length;
  document.title = `${lost ? "(?) " : troubled ? `(${troubled}) ` : ""}${site.site} · acbridge`;
  show(byId("site"), site.site);
  show(document.querySelector("footer"), `acbridge ${site.version} · `, html("span", {}, say("zone", Intl.DateTimeFormat().resolvedOptions().timeZone)));
  const key = `${speech.language} ${unitId()}`;
  if (view?.key !== key) {
    view = { key, ...(unitId() ? unitPage(unitId(), refresh) : overview()) };
    main.replaceChildren(...view.elements);
  }
  // One unit's controls must never be shown for another.
  view.update(site.askedFor === unitId() ? site : { ...site, controls: [] });
}

async function refresh() {
  clearTimeout(timer);
  const [mine, askedFor] = [++latest, unitId()];
  let fresh;
  try {
    const answer = await get(`page/site?unit=${encodeURIComponent(askedFor)}`, PATIENCE_SECONDS);
    if (answer.revision !== revision) Object.assign(speech, await get("page/labels"));
    revision = answer.revision;
    fresh = { ...answer, askedFor, clockError: Date.parse(answer.time) - Date.now() };
  } catch {
    // The banner says it.
  }
  if (mine === latest && !document.hidden) timer = setTimeout(refresh, PAUSE);
  if (mine < shown) return;
  [shown, site] = [mine, fresh ?? site];
  render(!fresh);
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
}

const dark = matchMedia("(prefers-color-scheme: dark)");
const followTheme = () => setTheme(remembered("theme") ?? (dark.matches ? "dark" : "light"));
dark.addEventListener("change", followTheme);
followTheme();
show(byId("theme"), icon("theme"));
byId("theme").addEventListener("click", () => {
  setTheme(document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  remembered("theme", document.documentElement.dataset.theme);
});
byId("language").addEventListener("click", () => {
  chosenLanguage = speech.language === "zh" ? "en" : "zh";
  remembered("language", chosenLanguage);
  render(site?.lost ?? true);
});
addEventListener("hashchange", async () => {
  if (site?.lost) render(true);
  await refresh();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
// A hidden page asks nothing of a metered link. Until it has asked again, what it holds is not live.
document.addEventListener("visibilitychange", () => {
  clearTimeout(timer);
  document.body.classList.add("is-lost");
  document.title = `${site?.site ?? ""} · acbridge`;
  show(byId("live"), say("notLive"));
  if (!document.hidden) refresh();
});
refresh();
