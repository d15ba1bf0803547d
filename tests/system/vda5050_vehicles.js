// The example's virtual vehicles, with a watcher that writes what they do as lines of JSON.
// Each reaches the broker through a relay on loopback, which a line on standard input can cut.

const fs = require("node:fs");
const net = require("node:net");
const readline = require("node:readline");
const { chargers, makeVehicle } = require("../../examples/vda5050/vehicles.js");

const NEAREST = 0.7; // metres between two vehicles
const settings = JSON.parse(process.argv[2]);
const NODES = JSON.parse(fs.readFileSync(settings.layout)).layouts[0].nodes;
const vehicles = new Map();
const links = new Map();
let trap = null; // the moment at which the next vehicle's time stands still: an action, or "edge"
let actionsUntilTrap = 0;
const say = (event) => console.log(JSON.stringify(event));

async function startRelay() {
  const link = { isCut: false, sockets: new Set(), ordersToLose: 0, failsNext: false };
  const server = net.createServer({ noDelay: true }, (near) => {
    if (link.isCut) return near.destroy();
    const far = net.connect({ host: "127.0.0.1", port: settings.port, noDelay: true });
    for (const [from, to] of [[near, far], [far, near]]) {
      link.sockets.add(from);
      from.on("error", () => {}).on("close", () => to.destroy()).pipe(to);
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  link.port = server.address().port;
  return link;
}

function positionOf(vehicle) {
  return vehicle._agvAdapter.vehicleState?.position;
}

function heldBy({ lastNodeId, nodeStates }) {
  return [lastNodeId, ...nodeStates.filter((node) => node.released).map((node) => node.nodeId)];
}

function checkApart(name, state) {
  for (const [otherName, other] of vehicles) {
    const theirs = other.currentState;
    if (otherName === name || !positionOf(other)) continue;
    const shared = heldBy(state).filter((node) => heldBy(theirs).includes(node));
    const [here, there] = [positionOf(vehicles.get(name)), positionOf(other)];
    if (shared.length || Math.hypot(here.x - there.x, here.y - there.y) < NEAREST) {
      say({ event: "clash", vehicle: name, other: otherName, shared });
    }
  }
}

function setTimeLapse(vehicle, timeLapse) {
  vehicle._agvAdapter.options.timeLapse = timeLapse;
}

function freeze(name, vehicle) {
  trap = null;
  setTimeLapse(vehicle, 0);
  say({ event: "frozen", vehicle: name, node: vehicle.currentState.lastNodeId });
}

/** Slow a vehicle down, so that no tick can take it across an edge, and freeze it on the way. */
function freezeOnEdge(name, vehicle, { x, y }) {
  const isNear = ({ nodePosition: at }) => Math.hypot(at.x - x, at.y - y) < 0.8;
  setTimeLapse(vehicle, 1);
  if (!NODES.some(isNear)) freeze(name, vehicle);
}

function watch(name, vehicle, link) {
  // The adapter is asked each time that an action is carried out, also if an id is used again.
  const adapter = vehicle._agvAdapter;
  const execute = adapter.executeAction.bind(adapter);
  adapter.executeAction = (context) => {
    const { lastNodeId: node } = vehicle.currentState;
    const { x, y } = positionOf(vehicle);
    const about = { vehicle: name, type: context.action.actionType, node, x, y };
    const update = context.updateActionStatus;
    context.updateActionStatus = (change) => {
      say({ event: change.actionStatus, ...about });
      update(change);
    };
    say({ event: "begun", ...about });
    if (trap === about.type && --actionsUntilTrap === 0) freeze(name, vehicle);
    if (!link.failsNext) return execute(context);
    link.failsNext = false;
    context.updateActionStatus({ actionStatus: "FAILED", errorDescription: "the rack is empty" });
  };
  const subscribe = vehicle.subscribe.bind(vehicle);
  vehicle.subscribe = (topic, handler) =>
    subscribe(topic, (message) => {
      if (topic === "order" && link.ordersToLose > 0) {
        link.ordersToLose -= 1;
        return say({ event: "lost", vehicle: name });
      }
      say({ event: topic, vehicle: name, message });
      handler(message);
    });
  const seen = new Set();
  vehicle.onStateChanged = (changes) => {
    const state = vehicle.currentState;
    checkApart(name, state);
    if (trap === "edge" && state.driving) freezeOnEdge(name, vehicle, positionOf(vehicle));
    for (const error of state.errors) {
      if (!seen.has(JSON.stringify(error))) say({ event: "error", vehicle: name, error });
      seen.add(JSON.stringify(error));
    }
    if ("driving" in changes) {
      say({ event: state.driving ? "drives" : "halts", vehicle: name, ...positionOf(vehicle) });
    }
  };
}

const commands = {
  cut(name) {
    links.get(name).isCut = true;
    for (const socket of links.get(name).sockets) socket.destroy();
  },
  mend(name) {
    links.get(name).isCut = false;
  },
  lose(name, orders) {
    links.get(name).ordersToLose = Number(orders);
  },
  fail(name) {
    links.get(name).failsNext = true;
  },
  hideLoads(name) {
    const vehicle = vehicles.get(name);
    const publish = vehicle.publish.bind(vehicle);
    vehicle.publish = (topic, { loads: _, ...message }, options) => publish(topic, message, options);
  },
  mode(name, mode) {
    vehicles.get(name).updateOperatingMode(mode);
  },
  trap(count, moment) {
    actionsUntilTrap = Number(count);
    trap = moment;
  },
  thaw() {
    for (const vehicle of vehicles.values()) setTimeLapse(vehicle, settings.options.timeLapse);
  },
};

async function main() {
  const { layout, count, ca, options } = settings;
  for (const [index, node] of chargers(layout).slice(0, count).entries()) {
    const name = `agv${index + 1}`;
    const link = await startRelay();
    const transport = {
      brokerUrl: `${ca ? "mqtts" : "mqtt"}://127.0.0.1:${link.port}`,
      reconnectPeriod: 200,
      username: process.env.MQTT_USERNAME,
      password: process.env.MQTT_PASSWORD,
      tlsOptions: ca ? { ca: fs.readFileSync(ca) } : {},
    };
    const vehicle = makeVehicle(name, node, transport, options);
    watch(name, vehicle, link);
    vehicles.set(name, vehicle);
    links.set(name, link);
    await vehicle.start();
  }
  say({ event: "ready" });
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [command, ...words] = line.split(" ");
    commands[command](...words);
    say({ event: command });
  }
  process.exit(0);
}

main();
