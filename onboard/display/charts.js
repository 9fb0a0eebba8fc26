import { Drawing, scale, ticks } from "./drawing.js";
import { bearing, clearance, figure, level, odds, tightest, underKeel } from "./words.js";

const MARKS = { over: "✕", near: "!", clear: "", "": "?" };
const MILE_M = 1852;

function yAxis(chart, low, high, top, bottom, unit = "") {
  const y = scale(low, high, bottom, top);
  for (const value of ticks(low, high, (bottom - top) / (2.2 * chart.em))) {
    chart.line("grid", [2.6 * chart.em, y(value)], [chart.width, y(value)]);
    chart.text("axis", 2.3 * chart.em, y(value), `${value}${unit}`.replace("-", "−"), "end");
  }
  return y;
}

// The water between the surface and the keel says nothing, so it is drawn short.
export function drawProfile(box, ukc, limit) {
  const chart = new Drawing(box, "The bed, the tide and her keel in each segment ahead");
  const { em, width, height } = chart;
  const legs = ukc.segments.map((leg) => {
    const bed = leg.tide_m - leg.water_depth_m;
    const sunk = bed + underKeel(leg);
    return { ...leg, bed, keel: bed + leg.static_ukc_m, sunk, lowest: sunk - leg.wave_allowance_m };
  });
  const known = legs.filter((leg) => leg.touch_probability != null);
  const high = Math.max(...known.map((leg) => Math.max(leg.keel, leg.bed))) + 0.3;
  const reach = Math.min(...known.map((leg) => leg.lowest), Math.max(...known.map((leg) => leg.bed)));
  const low = Math.max(Math.min(reach, ...known.map((leg) => leg.bed)), reach - 3) - 0.5;
  const end = legs.at(-1).distance_m + legs.at(-1).length_m;
  const [surface, top, bottom] = [2.8 * em, 4.4 * em, height - 1.4 * em];
  const x = scale(0, end, 2.6 * em, width - 1);
  const y = (value) => scale(low, high, bottom, top)(Math.max(value, low));
  for (const leg of known) chart.box("water", x(leg.distance_m), surface, x(leg.distance_m + leg.length_m), bottom);
  yAxis(chart, low, high, top, bottom);
  for (const leg of legs) {
    const [left, right] = [x(leg.distance_m), x(leg.distance_m + leg.length_m)];
    const [middle, room, verdict] = [(left + right) / 2, right - left - 4, level(leg.touch_probability, limit)];
    if (verdict && verdict !== "clear") chart.box(verdict, left, 0, right, 1.4 * em);
    chart.text(verdict === "clear" ? "" : verdict, middle, 0.7 * em, `${MARKS[verdict]} ${leg.name}`.trim(), "middle", room);
    chart.line("grid", [left, 0], [left, bottom]);
    if (!verdict) continue;
    chart.box("bed", left, y(leg.bed), right, bottom);
    chart.box("squat", left, y(leg.keel), right, y(leg.sunk));
    chart.box("waves", left, y(leg.sunk), right, y(leg.lowest));
    if (leg.lowest < leg.bed) chart.box("over", left, y(leg.bed), right, y(leg.lowest));
    chart.line("line", [left, y(leg.keel)], [right, y(leg.keel)]);
    chart.line("line dashed", [left, surface], [right, surface]);
    if (room > 4.2 * em) chart.text("axis", middle, surface - 0.7 * em, `${leg.tide_m < 0 ? "" : "+"}${figure(leg.tide_m, 1, " m")}`);
    if (room > 3.4 * em) chart.text("", middle, bottom - 0.8 * em, clearance(underKeel(leg)));
  }
  chart.text("axis", 1.6 * em, (surface + top) / 2, "⌇");
  for (const miles of ticks(0, end / MILE_M, width / (5 * em))) {
    if (x(miles * MILE_M) < width - 2 * em) chart.text("axis", x(miles * MILE_M), height - 0.6 * em, `${miles} NM`);
  }
}

export function drawSpeeds(box, { speeds_kn: speeds, segments }, ukc, limit) {
  const chart = new Drawing(box, "The chance of touching in each segment at each steady speed");
  const { em, width, height } = chart;
  const worst = (leg) => Math.max(...leg.probabilities.map((chance) => chance ?? 1));
  const kept = new Set([...segments].sort((a, b) => worst(b) - worst(a)).slice(0, Math.floor(height / (1.4 * em)) - 2));
  const rows = segments.filter((leg) => kept.has(leg));
  const [left, rowHeight] = [Math.min(width / 4, 8 * em), Math.min((height - 2.8 * em) / rows.length, 4 * em)];
  const x = scale(speeds[0] - 0.5, speeds.at(-1) + 0.5, left, width);
  const edges = [left, ...speeds.slice(1).map((speed, index) => x((speed + speeds[index]) / 2)), width];
  const [top, bottom] = [1.4 * em, 1.4 * em + rows.length * rowHeight];
  rows.forEach((leg, row) => {
    const y = top + row * rowHeight;
    chart.text("", left - 4, y + rowHeight / 2, leg.name, "end", left - 4);
    leg.probabilities.forEach((chance, column) => {
      const verdict = level(chance, limit);
      const cell = chart.add("rect", `cell ${verdict || "bed"}`, { x: edges[column], y, width: edges[column + 1] - edges[column], height: rowHeight });
      cell.appendChild(document.createElementNS(cell.namespaceURI, "title")).textContent = `${speeds[column]} kn: ${odds(chance)}`;
      chart.text(verdict, (edges[column] + edges[column + 1]) / 2, y + rowHeight / 2, MARKS[verdict]);
    });
  });
  for (const speed of ticks(speeds[0], speeds.at(-1), width / (3.5 * em))) chart.text("axis", x(speed), bottom + 0.8 * em, `${speed}`);
  chart.text("axis", left - 4, bottom + 0.8 * em, "kn", "end");
  if (ukc.speed_kn != null) {
    const now = Math.min(Math.max(x(ukc.speed_kn), left), width - 1);
    chart.line("line", [now, top - 4], [now, bottom]);
    chart.text("", Math.min(now, width - 1.3 * em), 0.5 * em, "now");
  }
  if (rows.length < segments.length) chart.text("axis", 0, 0.5 * em, `worst ${rows.length} of ${segments.length}`, "start");
}

export function drawRoute(box, waypoints, state, limit) {
  const chart = new Drawing(box, "The route from above, with her place on it");
  const { inputs, ukc, channel } = state;
  const flat = ({ lat, lon }) => [(((lon - waypoints[0].lon + 540) % 360) - 180) * Math.cos((waypoints[0].lat * Math.PI) / 180), -lat];
  const isNear = inputs.latitude_deg.value != null && channel?.zone !== "far";
  const points = [...waypoints, ...(isNear ? [{ lat: inputs.latitude_deg.value, lon: inputs.longitude_deg.value }] : [])].map(flat);
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const spans = [xs, ys].map((values) => Math.max(...values) - Math.min(...values) || 1e-9);
  const zoom = Math.min((chart.width - 3 * chart.em) / spans[0], (chart.height - 3 * chart.em) / spans[1]);
  const placed = points.map(([x, y]) => [
    chart.width / 2 + zoom * (x - Math.min(...xs) - spans[0] / 2),
    chart.height / 2 + zoom * (y - Math.min(...ys) - spans[1] / 2),
  ]);
  chart.line("line dashed", ...placed.slice(0, waypoints.length));
  const count = ukc.segments.length;
  ukc.segments.forEach((leg, ahead) => {
    const index = channel.direction === "reverse" ? count - 1 - ahead : waypoints.length - 1 - count + ahead;
    if (!placed[index + 1]) return;
    const [verdict, [from, to]] = [level(leg.touch_probability, limit), placed.slice(index)];
    chart.line(`line heavy ${verdict === "clear" ? "" : verdict}`, from, to);
    if (leg !== tightest(ukc)) return;
    const [x, y, label] = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2, `${MARKS[verdict]} ${leg.name}`];
    if (Math.abs(to[0] - from[0]) > Math.abs(to[1] - from[1])) chart.text("", x, y - 1.3 * chart.em, label, "middle", 2 * Math.min(x, chart.width - x));
    else if (2 * x > chart.width + 1) chart.text("", x - chart.em, y, label, "end", x - chart.em);
    else chart.text("", x + chart.em, y, label, "start", chart.width - x - chart.em);
  });
  for (const [cx, cy] of placed.slice(0, waypoints.length)) chart.add("circle", "ship", { cx, cy, r: 4 });
  if (isNear) chart.ship(...placed.at(-1), inputs.heading_deg.value ?? 0);
}

export function drawWindows(box, { steps, draught_m: draught }) {
  const chart = new Drawing(box, "The greatest draught for each time of entering");
  const { em, width, height } = chart;
  const draughts = [draught, ...steps.map((step) => step.greatest_draught_m ?? draught)];
  const [top, bottom] = [2 * em, height - 1.4 * em];
  const x = scale(0, steps.length, 2.6 * em, width);
  const y = yAxis(chart, Math.min(...draughts) - 0.3, Math.max(...draughts) + 0.3, top, bottom);
  let begins = 0;
  steps.forEach((step, index) => {
    if (step.greatest_draught_m != null) chart.box(step.state === "open" ? "squat" : "waves", x(index), y(step.greatest_draught_m), x(index + 1) + 0.5, bottom);
    if (steps[index + 1]?.state !== step.state) {
      const style = { open: "clear", closed: "over", unknown: "bed" }[step.state];
      chart.box(`cell ${style}`, x(begins), 0, x(index + 1), 1.5 * em);
      chart.text(style, (x(begins) + x(index + 1)) / 2, 0.75 * em, step.state.toUpperCase(), "middle", x(index + 1) - x(begins));
      begins = index + 1;
    }
    const [hour, minute] = step.time.slice(11, 16).split(":");
    const every = [1, 2, 3, 4, 6].find((hours) => (width * hours) / 24 > 4.2 * em) ?? 6;
    if (minute === "00" && hour % every === 0 && x(index) < width - 1.5 * em) chart.text("axis", x(index), height - 0.6 * em, `${hour}:00`);
  });
  chart.line("line dashed", [x(0), y(draught)], [width, y(draught)]);
}

export function drawPolar(box, points, { inputs, capsize }, limit) {
  const chart = new Drawing(box, "The risk of capsize on each heading and speed");
  const { em, width, height } = chart;
  const speeds = [...new Set(points.map((point) => point.speed_kn))].sort((a, b) => a - b);
  const radius = Math.min(width / 2 - 2.6 * em, height / 2 - 1.4 * em);
  const ring = radius / (speeds.length + 0.6);
  const at = (degrees, out) => [width / 2 + out * Math.sin((degrees * Math.PI) / 180), height / 2 - out * Math.cos((degrees * Math.PI) / 180)];
  const outwards = (speed) => {
    const above = Math.max(speeds.findIndex((each) => each >= speed), speed > speeds.at(-1) ? speeds.length - 1 : 1);
    const share = speeds.length > 1 ? above - (speeds[above] - speed) / (speeds[above] - speeds[above - 1]) : 0;
    return ring * (1.1 + Math.min(Math.max(share, -0.5), speeds.length - 0.5));
  };
  for (const { heading_deg: heading, speed_kn: speed, probability } of points) {
    const [inner, outer] = [-0.5, 0.5].map((side) => outwards(speed) + side * ring);
    const arc = (out, turn) => `A${out} ${out} 0 0 ${turn > 0 ? 1 : 0} ${at(heading + turn, out)}`;
    const verdict = level(probability, limit);
    chart.add("path", `cell ${verdict || "bed"}`, { d: `M${at(heading - 15, outer)} ${arc(outer, 15)} L${at(heading + 15, inner)} ${arc(inner, -15)} Z` });
    chart.text(verdict, ...at(heading, outwards(speed)), MARKS[verdict]);
  }
  for (const degrees of [0, 90, 180, 270]) chart.text("axis", ...at(degrees, radius + (degrees % 180 ? 1.4 : 0.7) * em), bearing(degrees));
  chart.text("axis", 0, 0.6 * em, "Rings, outwards", "start");
  chart.text("axis", 0, 1.8 * em, `${speeds.join(", ")} kn`, "start");
  const from = inputs.waves_from_deg.value;
  chart.line("line", at(from, 0.5 * ring), at(from + 180, 0.5 * ring), at(from + 145, 0.25 * ring), at(from + 180, 0.5 * ring), at(from + 215, 0.25 * ring));
  chart.text("axis", width, 0.6 * em, "Waves from", "end");
  chart.text("axis", width, 1.8 * em, bearing(from), "end");
  if (capsize.safer) {
    const [cx, cy] = at(capsize.safer.heading_deg, outwards(capsize.safer.speed_kn));
    for (const r of [0.4 * em, 0.8 * em]) chart.add("circle", "line", { cx, cy, r });
  }
  chart.ship(...at(inputs.heading_deg.value, outwards(inputs.speed_through_water_kn.value)), inputs.heading_deg.value);
}

export function drawRoll(box, rolls, count, limit) {
  const chart = new Drawing(box, "Her roll in the last two minutes");
  const most = Math.max(5, ...rolls.map((roll) => 1.15 * Math.abs(roll ?? 0)));
  const y = yAxis(chart, -most, most, chart.em / 2, chart.height - chart.em / 2, "°");
  const x = scale(rolls.length - count, rolls.length - 1, 2.6 * chart.em, chart.width);
  for (const side of limit < most ? [-1, 1] : []) chart.line("line dashed", [2.6 * chart.em, y(side * limit)], [chart.width, y(side * limit)]);
  const d = rolls.map((roll, index) => (roll == null ? "" : `${rolls[index - 1] == null ? "M" : "L"}${x(index)} ${y(roll)}`));
  chart.add("path", "line", { d: d.join("") });
  chart.text("axis", 3 * chart.em, chart.em, "starboard", "start");
}
