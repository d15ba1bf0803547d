// The colour of each cell: walls, regions, failures, or heat.

export const HEAT_RAMP = ["#fff7dc", "#fed56b", "#fb923c", "#e0353b", "#8c1259", "#33094d"];

const channels = (hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
const mix = (one, other, share) => one.map((level, i) => level + (other[i] - level) * share);

export const largest = (counts) => counts.reduce((a, b) => Math.max(a, b), 0);

function heatColours(scene, counts) {
  const [ramp, floor, most] = [
    HEAT_RAMP.map(channels),
    channels(scene.colours.floor),
    largest(counts),
  ];
  const known = [floor];
  return (index) => {
    const count = counts[index];
    if (!known[count]) {
      const along = (count / most) * (ramp.length - 1);
      const stop = Math.min(Math.floor(along), ramp.length - 2);
      known[count] = mix(ramp[stop], ramp[stop + 1], along - stop);
    }
    return known[count];
  };
}

function regionColours(scene) {
  const { colours, trouble, tints, regions } = scene;
  const failures = trouble?.failures ?? {};
  const [floor, alarm] = [colours.floor, colours.alarm].map(channels);
  const most = largest(Object.values(failures));
  // With failures to show, tints would only get in their way.
  const byRegion = Array.from(tints, (tint, region) => {
    if (!most) return channels(colours.regions[tint]);
    return mix(floor, alarm, region in failures ? 0.08 + (0.2 * failures[region]) / most : 0);
  });
  return (index) => byRegion[regions[index] - 1];
}

// A canvas with a pixel for each cell.
export function paintFloor(scene, heat, withRegions) {
  const [wall, floor] = [scene.colours.wall, scene.colours.floor].map(channels);
  let colourOf = () => floor;
  if (heat) colourOf = heatColours(scene, scene.heat[heat]);
  else if (withRegions && scene.regionCount) colourOf = regionColours(scene);
  const image = new ImageData(scene.width, scene.height);
  const pixels = image.data.fill(255);
  for (let index = 0; index < scene.regions.length; index++) {
    const colour = scene.regions[index] ? colourOf(index) : wall;
    for (let channel = 0; channel < 3; channel++) pixels[4 * index + channel] = colour[channel];
  }
  const canvas = new OffscreenCanvas(scene.width, scene.height);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}
