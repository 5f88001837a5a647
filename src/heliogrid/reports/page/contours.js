// Iso-lines by marching squares, as closed rings around all that lies at or above a level.

const SPREAD = 4; // cells by which values are carried outwards, so that colour reaches every coast

// The nodes to contour: the cells' centres, a ring that repeats them, and a last ring that is lower
// than any level, which closes every line. Each node takes the value of its `slot`.
function lattice() {
  const ringed = (centres) => [centres[0], ...centres, centres[centres.length - 1]];
  const [lon, lat] = [ringed(grid.lon), ringed(grid.lat)];
  const width = lon.length;
  let slots = new Int32Array(width * lat.length).fill(-1);
  grid.slots.forEach((slot, cell) => {
    slots[(Math.floor(cell / grid.columns) + 2) * width + (cell % grid.columns) + 2] = slot;
  });
  for (let pass = 0; pass < 2 * SPREAD; pass++) {
    const before = slots;
    slots = before.slice();
    for (let node = width; node < slots.length - width; node++) {
      if (before[node] >= 0 || node % width === 0 || node % width === width - 1) continue;
      slots[node] = Math.max(
        before[node - 1],
        before[node + 1],
        before[node - width],
        before[node + width],
      );
    }
  }
  return { lon, lat, width, slots };
}

function ringsAbove({ lon, lat, width }, values, level) {
  // An edge is numbered 2 × its first node, plus 1 if it runs north. Going round a square, a line
  // joins each edge that enters the higher ground to the next one that leaves it.
  const next = new Map();
  for (let node = 0; node < values.length - width - 1; node++) {
    const first = values[node] >= level;
    const alike =
      values[node + 1] >= level === first &&
      values[node + width] >= level === first &&
      values[node + width + 1] >= level === first;
    if (alike) continue;
    const high = [node, node + 1, node + width + 1, node + width].map((at) => values[at] >= level);
    const edges = [2 * node, 2 * (node + 1) + 1, 2 * (node + width), 2 * node + 1];
    for (let side = 0; side < 4; side++) {
      if (high[side] || !high[(side + 1) % 4]) continue;
      let exit = (side + 1) % 4;
      while (high[(exit + 1) % 4]) exit = (exit + 1) % 4;
      next.set(edges[side], edges[exit]);
    }
  }
  const crossing = (edge) => {
    const from = edge >> 1;
    const to = from + (edge & 1 ? width : 1);
    const share = (level - values[from]) / (values[to] - values[from]);
    const along = (axis, a, b) => axis[a] + share * (axis[b] - axis[a]);
    return [
      along(lon, from % width, to % width),
      along(lat, Math.floor(from / width), Math.floor(to / width)),
    ];
  };
  const rings = [];
  for (const start of next.keys()) {
    const ring = [];
    for (let edge = start; next.has(edge);) {
      ring.push(crossing(edge));
      const after = next.get(edge);
      next.delete(edge);
      edge = after;
    }
    rings.push(ring);
  }
  return rings;
}

function colourAt(palette, share) {
  const at = share * (palette.length - 1);
  const below = Math.min(Math.floor(at), palette.length - 2);
  const channel = (colour, i) => parseInt(colour.slice(i, i + 2), 16);
  const mixed = [1, 3, 5].map((i) => {
    const [low, high] = [channel(palette[below], i), channel(palette[below + 1], i)];
    return Math.round(low + (at - below) * (high - low));
  });
  return `rgb(${mixed})`;
}

// The bands of the chosen view, lowest first. The twelve months share one scale.
function chosenBands(nodes) {
  const periods = grid.layers[chosen.variable];
  const { size } = measure(chosen.variable);
  const shown = inPeriod(periods, chosen.period);
  let [low, high] = [Infinity, -Infinity];
  for (const values of chosen.period === YEAR ? [shown] : periods.slice(0, YEAR)) {
    for (const value of values) {
      low = Math.min(low, value / size);
      high = Math.max(high, value / size);
    }
  }
  const step = roundStep(Math.max((high - low) / 14, high / 500, 1e-3));
  const first = Math.floor(low / step);
  const count = Math.max(Math.ceil(high / step) - first, 1);
  const palette = content.palettes[chosen.variable === "optimal_tilt" ? "other" : "solar"];
  const values = Float64Array.from(nodes.slots, (slot) => (slot < 0 ? -1e9 : shown[slot] / size));
  return Array.from({ length: count }, (_, i) => ({
    level: (first + i) * step,
    top: (first + i + 1) * step,
    colour: colourAt(palette, count > 1 ? i / (count - 1) : 0.7),
    rings: ringsAbove(nodes, values, (first + i) * step),
  }));
}
