// What the card says about an agent, an order or a place.
//
// A card has a `title`, and `rows` from a heading to a text or a list of parts. A part is a text,
// or one of { agent }, { order }, { spot } and { time }, which the card makes a button of.

import { counted, figure } from "./dom.js";
import { NO_ORDER, NO_STOP } from "./orders.js";
import { NOBODY } from "./scene.js";
import { AT_STOP, DRIVING, IDLE, LATE, PLUGGED_IN, TURNING, WAITING } from "./shift_scene.js";

const WHY_ORDERS_PASS =
  "Until its first stop, an order can pass to another robot, if that suits the fleet better.";
const secondsText = (seconds) => `${figure(Math.round(seconds))} s`;

export function agentFacts(scene, agent, time) {
  const step = Math.floor(time);
  const home = scene.arrivals[agent] !== Infinity;
  const shortest = scene.shortest[agent];
  const rows = {
    Now: scene.isGone(agent, step) ? "gone" : scene.placeText(agent, step),
    Start: scene.placeText(agent, 0),
    Goal: scene.hasGoal(agent, step) ? scene.goalText(agent, step) : null,
    Facing: scene.facing?.text(agent, step) ?? null,
    ...(scene.work?.facts(agent, step) ?? {
      Arrival: home ? `t = ${scene.arrivals[agent]}` : "none in this plan",
      Shortest: shortest < 0 ? "no way" : counted(shortest, "step"),
      Delay: home ? counted(scene.delay(agent), "step") : null,
      Late: scene.hasDelays ? (scene.isLate(agent, step) ? "yes" : "no") : null,
    }),
    Waits: counted(scene.waits[agent], "step"),
  };
  return { title: scene.name(agent), rows };
}

// In a one-shot plan, robot k has order k, whose only stop is its goal.
function tripFacts(scene, robot, time) {
  const waited = [scene.waits.secondsWithin(robot, 0, time), scene.delay(robot)];
  const rows = {
    Doing: doingText(scene, robot, time),
    ...standstillRows(scene, robot, time),
    Now: whereParts(scene, robot, time, ""),
    Start: [{ spot: scene.startSpots[robot] }],
    Goal: [{ spot: scene.orders.stopsOf(robot)[0] }],
    Arrival: [{ time: scene.orders.spells(robot)[0].until }],
    Waited: `${figure(Math.round(waited[0]))} of ${secondsText(waited[1])}`,
  };
  return { title: scene.name(robot), rows };
}

export function robotFacts(scene, robot, time) {
  if (scene.shift.isOneShot) return tripFacts(scene, robot, time);
  const { orders } = scene;
  const { order, next } = scene.aim(robot, time);
  const stops = order === NO_ORDER ? [] : orders.stopsOf(order);
  const { gained, lost } = orders.handovers(robot, scene.moment(time));
  const later = order === NO_ORDER ? null : orders.nextHandover(order, scene.moment(time));
  const finished = [time, Infinity].map((by) => orders.finishedByRobot(robot, scene.moment(by)));
  const waited = [scene.waits.secondsWithin(robot, 0, time), scene.delay(robot)];
  const rows = {
    Doing: doingText(scene, robot, time),
    ...standstillRows(scene, robot, time),
    Battery: scene.batteries && `${Math.round(100 * scene.batteries.level(robot, time))}%`,
    Order: order === NO_ORDER ? "none" : [{ order }],
    "Next stop":
      next === NO_STOP ? null : [{ spot: stops[next] }, ` (${next + 1} of ${stops.length})`],
    Now: whereParts(scene, robot, time, ""),
    "Took over": gained && ["from ", { agent: gained.robot }, " at ", { time: gained.time }],
    "Gave up": lost && lossParts(lost),
    Later: later && laterParts(later),
    Finished: `${figure(finished[0])} of ${counted(finished[1], "order")}`,
    Waited: `${figure(Math.round(waited[0]))} of ${secondsText(waited[1])}`,
  };
  return { title: scene.name(robot), rows, note: gained || lost || later ? WHY_ORDERS_PASS : "" };
}

function lossParts({ order, robot, time }) {
  if (robot === NOBODY) return [{ order }, " at ", { time }, ". No robot has it yet."];
  return [{ order }, ", which passed to ", { agent: robot }, " at ", { time }];
}

function laterParts({ robot, time }) {
  if (robot === NOBODY) return ["it gives this order up at ", { time }];
  return ["this order passes to ", { agent: robot }, " at ", { time }];
}

function doingText(scene, robot, time) {
  const { order, making } = scene.aim(robot, time);
  const doing = scene.doing(robot, time);
  if (doing === AT_STOP) {
    const last = scene.orders.stopsOf(order).length - 1;
    const purpose = making === 0 ? ", loading" : making === last ? ", unloading" : "";
    return `at a stop${last ? purpose : ""}`;
  }
  if (doing === PLUGGED_IN) {
    return scene.batteries.level(robot, time) < 1 ? "charging" : "on a charger, full";
  }
  if (doing === IDLE && scene.shift.isOneShot) return "home";
  if (doing === DRIVING && order === NO_ORDER) return "driving without an order";
  const texts = { [IDLE]: "idle", [DRIVING]: "driving", [TURNING]: "turning" };
  return { ...texts, [WAITING]: "waiting", [LATE]: "late, held by a delay" }[doing];
}

function whereParts(scene, robot, time, preposition) {
  const [one, other] = scene.whereabouts(robot, time).map((spot) => ({ spot }));
  return other ? ["between ", one, " and ", other] : [preposition, one];
}

// For whom and for how long a robot stands still.
function standstillRows(scene, robot, time) {
  const doing = scene.doing(robot, time);
  const endParts = (until) =>
    until < scene.shift.seconds - 0.01 ? [{ time: until }] : ["the end"];
  if (doing === AT_STOP) return { Until: endParts(scene.aim(robot, time).from) };
  if (doing === LATE) return { Until: endParts(scene.delayAt(robot, time).until) };
  if (doing === PLUGGED_IN) return { Until: endParts(scene.chargeAt(robot, time).until) };
  const wait = scene.waitAt(robot, time);
  if (!wait) return {};
  const { blocker, cause, since, until } = wait;
  const span = [{ time: since }, " to ", ...endParts(until), ` (${secondsText(until - since)})`];
  if (blocker === NOBODY) return { For: "its clearance; no robot is in its way", From: span };
  const where = whereParts(scene, blocker, time, "at ");
  return {
    For: [{ agent: blocker }, " ", ...where, `. That one is ${doingText(scene, blocker, time)}.`],
    From: span,
    Cause: [{ spot: cause }],
  };
}

export function orderFacts(scene, order, time) {
  const { orders } = scene;
  const [spells, release, now] = [orders.spells(order), orders.releases[order], scene.moment(time)];
  const [holder, last] = [scene.holder(order, time), spells.at(-1)];
  let state = release > now ? "not released yet" : "waits for a robot";
  if (last?.isFinished && last.until <= now) state = "finished";
  if (holder !== NOBODY) {
    state = ["with ", { agent: holder }, `, which is ${doingText(scene, holder, time)}`];
  }
  const rows = { Now: state, Released: [{ time: release }] };
  const given = spells.flatMap(({ robot, from }, index) => [
    index ? "; it passed to " : "",
    { agent: robot },
    " at ",
    { time: from },
  ]);
  rows["Given to"] = spells.length ? given : "no robot";
  for (const [stop, spot] of orders.stopsOf(order).entries()) {
    const made = last?.stops[stop];
    rows[`Stop ${stop + 1}`] = [{ spot }, ...(made === undefined ? [] : [" at ", { time: made }])];
  }
  rows.Finished = last?.isFinished
    ? [{ time: last.until }, ` after ${secondsText(last.until - release)}`]
    : "not in this run";
  const note = spells.length > 1 ? WHY_ORDERS_PASS : "";
  return { title: `Order ${orders.names[order]}`, rows, note };
}

const PLACE_KINDS = {
  stations: "station",
  parking: "parking place",
  chargers: "charger",
  passthrough: "passthrough point, where no robot may wait",
};

// The places or blocks of that kind. A grid can have chargers, but none of the other kinds.
export function markedAs({ shift }, kind) {
  return (kind === "chargers" ? shift?.chargers : shift?.plant?.[kind]) ?? [];
}

export function blocksAt(scene, spot) {
  const blocks = scene.shift?.plant?.blocks ?? [];
  return blocks.filter(({ spots }) => spots.includes(spot)).map(({ name }) => name);
}

export function placeFacts(scene, spot, time) {
  const { map, heat, shift } = scene;
  const [x, y] = map.point(spot);
  const agent = scene.nearestAgent(x + 0.5, y + 0.5, time, 0.05);
  const kinds = Object.keys(PLACE_KINDS).filter((kind) => markedAs(scene, kind).includes(spot));
  const rows = {
    "Also called": map.namesOf(spot).slice(1).join(", ") || null,
    Kind:
      kinds.map((kind) => PLACE_KINDS[kind]).join(", ") || (scene.regions[spot] ? null : "wall"),
    Block: blocksAt(scene, spot).join(", ") || null,
    Region: scene.regionCount && scene.regions[spot] ? String(scene.regionOf(spot)) : null,
    "On it": agent === NOBODY ? "nobody" : [{ agent }],
    Visits: figure(heat.traffic[spot]),
    "Waited here": shift ? secondsText(heat.waiting[spot]) : counted(heat.waiting[spot], "step"),
    Caused: shift ? scene.waitingText(scene.caused[spot]) : null,
  };
  return { title: map.spotText(spot), rows };
}
