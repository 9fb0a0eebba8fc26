// The list of alerts, and their sound: three beeps every 7 s for an alarm, two for a warning (MSC.302(87)).

import { ask } from "./link.js";
import { $, element, setText } from "./words.js";

const REPEAT_MS = 7000;
const MARKS = { alarm: "✕ ALARM", warning: "! WARNING", caution: "i CAUTION" };
const LOST = { depth_lost: "depth", roll_lost: "motion", wind_lost: "wind", log_lost: "speed", compass_lost: "heading" };
const FORGET = "Has this instrument been taken away? Its alerts will end, and what it has found will no longer count.";
const audio = new AudioContext();
const rows = new Map();
let sounded = new Set();
let refusal = "";
let repeatMs = 0;
let mutedUntilMs = 0;

function beep(count) {
  if (audio.state !== "running") return false;
  for (let index = 0; index < count; index++) {
    const tone = new OscillatorNode(audio, { type: "square", frequency: count > 2 ? 880 : 660 });
    tone.connect(new GainNode(audio, { gain: 0.25 })).connect(audio.destination);
    tone.start(audio.currentTime + 0.3 * index);
    tone.stop(audio.currentTime + 0.3 * index + 0.18);
  }
  return true;
}

function sound(causes) {
  const fresh = causes.filter((cause) => !sounded.has(cause));
  const isAlarm = (cause) => cause.startsWith("alarm");
  if (fresh.some(isAlarm) || (causes.some(isAlarm) && performance.now() > repeatMs)) {
    if (!beep(3)) return;
    repeatMs = performance.now() + REPEAT_MS;
  } else if (fresh.length && !beep(2)) return;
  sounded = new Set(causes);
}

export function soundLoss() {
  sound(performance.now() < mutedUntilMs ? [] : ["alarm: no advice"]);
}

async function order(command) {
  const reply = await ask("command", command);
  refusal = reply.ok ? "" : `Refused: ${reply.error}`;
}

function newRow(id) {
  const row = element("li");
  const button = element("button", "Acknowledge");
  button.onclick = () => order({ command: "acknowledge", id });
  row.dataset.id = id;
  row.append(element("b"), element("span"), button);
  if (Object.hasOwn(LOST, id)) {
    const forget = element("button", "Forget");
    forget.onclick = () => confirm(FORGET) && order({ command: "forget", instrument: LOST[id] });
    row.append(forget);
  }
  return row;
}

// Rows are kept between states, so that a finger or the keyboard's focus is not lost.
export function showAlerts(alerts) {
  const list = $("#alerts ul");
  for (const [id, row] of rows) {
    if (!alerts.some((alert) => alert.id === id)) rows.delete(id) && row.remove();
  }
  const waits = (alert) => ["unacknowledged", "silenced"].includes(alert.state);
  [...alerts].sort((a, b) => waits(b) - waits(a)).forEach((alert, place) => {
    if (!rows.has(alert.id)) rows.set(alert.id, newRow(alert.id));
    const row = rows.get(alert.id);
    const [mark, text, button, forget] = row.children;
    const isOver = alert.state === "rectified";
    row.className = alert.state;
    mark.className = isOver ? "" : alert.priority;
    setText(mark, isOver ? "✓ ENDED" : MARKS[alert.priority]);
    setText(text, isOver ? `${alert.title}, until ${alert.changed.slice(11, 16)} UTC` : alert.text);
    button.hidden = alert.state === "active";
    button.disabled = alert.state === "acknowledged";
    if (forget) forget.hidden = isOver || waits(alert);
    setText(button, button.disabled ? "Acknowledged" : "Acknowledge");
    if (list.children[place] !== row) list.insertBefore(row, list.children[place] ?? null);
  });
  const sounding = alerts.filter((alert) => alert.state === "unacknowledged");
  $("#no-alerts").hidden = alerts.length > 0;
  setText($("#alert-count"), alerts.length ? refusal || (alerts.length > 3 ? `${alerts.length} alerts` : "") : "");
  $("#silence").disabled = !sounding.length;
  mutedUntilMs = 0;
  sound(sounding.map((alert) => `${alert.priority}: ${alert.id} ${alert.escalation}`));
}

audio.onstatechange = () => {
  $("#sound").className = audio.state === "running" ? "" : "off";
  setText($("#sound"), audio.state === "running" ? "Test sound" : "SOUND OFF: tap");
};
audio.onstatechange();
for (const event of ["click", "keydown"]) document.addEventListener(event, () => audio.resume());
$("#sound").onclick = () => audio.resume().then(() => beep(3));
$("#silence").onclick = () => order({ command: "silence" });
$("#mute").onclick = () => (mutedUntilMs = performance.now() + 30_000);
