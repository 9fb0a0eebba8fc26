// The Enter view: what is in force, and the forms that make, confirm and withdraw entries.

import { ask } from "./link.js";
import { $, bearing, duration, figure, setText } from "./words.js";

const REPLY_MS = 60_000;
const forms = [...document.querySelectorAll("[data-command]")];
// By entry: the command that the daemon holds, whichever display or program gave it.
const heldRequests = new Map();
const replyTimers = new Map();

function inForce({ basis, inputs, channel }) {
  const aged = ({ source, age_s: age }) => ` (${source ?? "none"}${age == null ? "" : `, ${duration(age)} old`})`;
  const loading = (each) => `${each.draught_fore_m} m fore, ${each.draught_aft_m} m aft, GM ${each.gm_m} m`;
  const loadingAge = basis.loading_age_s == null ? "" : ` (${duration(basis.loading_age_s)} old)`;
  const loadingNote = basis.awaited_loading ? `. Preparing ${loading(basis.awaited_loading)}` : loadingAge;
  const sea = inputs.hs_m.value == null ? "unknown" : `${inputs.hs_m.value} m, ${inputs.tp_s.value} s, from ${bearing(inputs.waves_from_deg.value)}`;
  const alsoEntered = (name, input) => (basis.entered.includes(name) && input.source !== "bridge" ? ", with an entry" : "");
  return {
    loading: loading(basis.loading) + loadingNote,
    sea: sea + aged(inputs.hs_m) + alsoEntered("sea", inputs.hs_m),
    tide: `${figure(inputs.water_level_m.value, 2, " m")} at the tide station${aged(inputs.water_level_m)}${alsoEntered("tide", inputs.water_level_m)}`,
    route: `${basis.route ?? "none"}${channel ? `, ${channel.direction}` : ""}`,
  };
}

function showHeld(form, held) {
  heldRequests.set(form, held?.request);
  $(".held", form).hidden = !held;
  if (!held) return;
  const what = held.request.command === "withdraw" ? "Withdrawal held" : "Held, and not in use";
  setText($(".held span", form), `${what}: ${held.reason}.`);
}

export function enter(state, facts) {
  const { basis } = state;
  const texts = inForce(state);
  for (const form of forms) {
    const name = form.dataset.command;
    setText($(".in-force", form), `In force: ${texts[name]}`);
    $(".withdraw", form).hidden = !basis.entered.includes(name);
    showHeld(form, basis.held.find((held) => held.entry === name));
  }
  const choice = $("[name=name]");
  const names = facts.routes.map((route) => route.name);
  if (String([...choice.options].map((option) => option.value)) !== String(names)) {
    choice.replaceChildren(...names.map((name) => new Option(name, name, false, name === basis.route)));
  }
}

// What is not a number is sent as it was typed, for the daemon to refuse.
export function filledIn(form) {
  const given = [...new FormData(form)].filter(([, text]) => text.trim() !== "");
  const value = (name, text) => (form[name]?.tagName === "INPUT" && isFinite(text.replace(",", ".")) ? Number(text.replace(",", ".")) : text);
  return Object.fromEntries(given.map(([name, text]) => [name, value(name, text)]));
}

// A reply is cleared after a while, since what it says is in force may change.
function showReply(form, text, className) {
  const output = $("output", form);
  output.className = className;
  setText(output, text);
  clearTimeout(replyTimers.get(form));
  replyTimers.set(form, setTimeout(() => setText(output, ""), REPLY_MS));
}

async function send(form, command, done) {
  const reply = await ask("command", command);
  const stated = reply.in_force?.text ?? "";
  if (reply.ok) {
    showReply(form, `✓ ${done}. ${stated}`, "");
    for (const field of form.querySelectorAll("input")) field.value = "";
  } else if (reply.held) {
    showReply(form, stated, "");
  } else {
    showReply(form, `Refused: ${reply.error}. ${stated}`, "warning");
  }
  // Until the next state, Confirm would repeat a command that this one has replaced.
  if (reply.ok || reply.held) showHeld(form, undefined);
}

for (const form of forms) {
  const name = form.dataset.command;
  form.append($("#entry-controls").content.cloneNode(true));
  form.onsubmit = (event) => {
    event.preventDefault();
    const figures = filledIn(form);
    const isEntry = Object.keys(figures).some((key) => key !== "at");
    send(form, { command: name, ...figures }, isEntry ? "Entered" : "Confirmed");
  };
  $(".withdraw", form).onclick = () => send(form, { command: "withdraw", entry: name }, "Withdrawn");
  $(".confirm", form).onclick = () => send(form, { ...heldRequests.get(form), confirm: true }, "Confirmed");
  $(".discard", form).onclick = () => send(form, { command: "withdraw", entry: name, held: true }, "Discarded");
}
