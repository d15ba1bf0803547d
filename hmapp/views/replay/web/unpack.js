// Reads the scene that page.py has put into the page, with the arrays of packing.py.

const ARRAY_KINDS = { uint8: Uint8Array, int32: Int32Array, float32: Float32Array };

async function unpack([kind, text]) {
  const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const size = ARRAY_KINDS[kind].BYTES_PER_ELEMENT;
  if (size === 1) return planes;
  const [bytes, count] = [new Uint8Array(planes.length), planes.length / size];
  for (let plane = 0; plane < size; plane++) {
    for (let at = 0; at < count; at++) bytes[at * size + plane] = planes[plane * count + at];
  }
  return new ARRAY_KINDS[kind](bytes.buffer);
}

export async function unpackScene(json) {
  const { arrays, ...facts } = JSON.parse(json);
  for (const name of Object.keys(arrays)) arrays[name] = await unpack(arrays[name]);
  return { ...facts, ...arrays };
}
