// Virtual vehicles for the tutorial, one on each charger of a LIF file. They come from
// vda-5050-lib, and check every message against its schemas.
//
//     node vehicles.js LAYOUT BROKER [TIME_LAPSE]

const fs = require("node:fs");
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

/** Return the nodes of a LIF file at which vehicles can charge. */
function chargers(layoutFile) {
  const { layouts } = JSON.parse(fs.readFileSync(layoutFile, "utf8"));
  const charges = ({ actions = [] }) => actions.some((each) => each.actionType === "startCharging");
  return layouts
    .flatMap((layout) => layout.nodes)
    .filter((node) => node.vehicleTypeNodeProperties.some(charges));
}

/** Return a vehicle that stands on the node. `options` are those of a VirtualAgvAdapter. */
function makeVehicle(serialNumber, node, transport, options) {
  const { nodeId, mapId, nodePosition } = node;
  return new AgvController(
    { manufacturer: "virtual", serialNumber },
    {
      interfaceName: "uagv",
      vdaVersion: "2.0.0",
      transport,
      topicObjectValidation: { inbound: true, outbound: true },
    },
    { agvAdapterType: VirtualAgvAdapter, publishVisualizationInterval: 0 },
    {
      initialPosition: { ...nodePosition, mapId, theta: 0, lastNodeId: nodeId },
      tickRate: 50,
      ...options,
    },
  );
}

async function main(layoutFile, brokerUrl, timeLapse = 1) {
  for (const [index, node] of chargers(layoutFile).entries()) {
    const name = `agv${index + 1}`;
    const vehicle = makeVehicle(name, node, { brokerUrl }, { timeLapse: Number(timeLapse) });
    let lastSaid;
    vehicle.onStateChanged = () => {
      const { lastNodeId, loads = [] } = vehicle.currentState;
      const line = `${name} is at ${lastNodeId}${loads.length ? ", loaded" : ""}`;
      if (line !== lastSaid) console.log(line);
      lastSaid = line;
    };
    await vehicle.start();
  }
}

module.exports = { chargers, makeVehicle };

if (require.main === module) {
  main(...process.argv.slice(2)).catch((error) => {
    console.error(`${error.message}\nusage: node vehicles.js LAYOUT BROKER [TIME_LAPSE]`);
    process.exit(2);
  });
}
