import { showAlerts, soundLoss } from "./alerts.js";
import { blankGlance, showGlance } from "./glance.js";
import { ask, listen } from "./link.js";
import { VIEWS, forget, noteRoll } from "./views.js";
import { $, setText } from "./words.js";

const ZONES = { before: "Approaching", in: "On", beside: "OFF", past: "Past", far: "Far from" };
const tabs = [...document.querySelectorAll("[role=tab]")];
let state = null;
let facts = null;
let revision = null;
let view = "ahead";
let lastClock = null;
let drawnMs = 0;

function drawView() {
  drawnMs = performance.now();
  if (state && facts) VIEWS[view](state, facts);
}

function openView(name) {
  view = name;
  for (const tab of tabs) {
    const panel = tab.getAttribute("aria-controls");
    tab.setAttribute("aria-selected", panel === name);
    tab.tabIndex = panel === name ? 0 : -1;
    $(`#${panel}`).hidden = panel !== name;
  }
  drawView();
}

async function fetchFacts() {
  const reply = await ask("facts");
  if (!reply.vessel && reply.ok === false) return (revision = null);
  if (!facts && !reply.routes.length && view === "ahead") openView("stability");
  facts = reply;
  setText($("#vessel"), facts.vessel);
  drawView();
}

function onState(next) {
  state = next;
  if (revision !== state.basis.revision) {
    revision = state.basis.revision;
    fetchFacts();
  }
  lastClock = `${state.time.slice(11, 19)} UTC`;
  setText($("#clock"), lastClock);
  const place = state.channel && `${ZONES[state.channel.zone]} route ${state.basis.route}, ${state.channel.direction}`;
  setText($("#where"), state.mode === "alongside" ? "ALONGSIDE: only measured alarms" : (place ?? ""));
  showGlance(state);
  showAlerts(state.alerts);
  noteRoll(state);
  if (performance.now() - drawnMs > 400) drawView();
  document.body.className = "";
}

function onLost(isUnpaired) {
  const since = lastClock ? `since ${lastClock}` : "yet";
  setText($("#lost-text"), isUnpaired ? "NO ADVICE: this display is not paired" : `✕ NO ADVICE ${since}: the daemon or the link has stopped`);
  if (state) forget();
  state = revision = null;
  document.body.className = "stale";
  for (const id of ["#clock", "#where"]) setText($(id), "");
  blankGlance();
  soundLoss();
}

tabs.forEach((tab, index) => {
  tab.onclick = () => openView(tab.getAttribute("aria-controls"));
  tab.onkeydown = ({ key }) => {
    const next = tabs.at((index + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)) % tabs.length);
    if (next !== tab) next.focus(), next.click();
  };
});
$("#theme").value = document.documentElement.dataset.theme = localStorage.theme ?? "dusk";
$("#theme").onchange = ({ target }) => (document.documentElement.dataset.theme = localStorage.theme = target.value);
addEventListener("resize", drawView);
openView(view);
blankGlance();
listen(onState, onLost);
