// The grids that atlas_sheet.py packed. `lon` and `lat` are the cells' centres, with one more at
// either end; cells are numbered row by row from the south-west.

const grid = {
  lon: content.grid.lon,
  lat: content.grid.lat,
  columns: content.grid.lon.length - 2,
  rows: content.grid.lat.length - 2,
  layers: {}, // for each variable, each period's values in the filled cells
  slots: null, // for each cell its place among the filled ones, or -1
};

async function inflate(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function unpack(bytes, steps) {
  const total = bytes.length / 4;
  let at = 0;
  let whole = 0;
  return steps.map((step) => {
    const values = new Float64Array(total / steps.length);
    for (let i = 0; i < values.length; i++, at++) {
      let unsigned = 0;
      for (let byte = 0; byte < 4; byte++) unsigned |= bytes[at + byte * total] << (8 * byte);
      whole += (unsigned >>> 1) ^ -(unsigned & 1);
      values[i] = (whole + 0.5) * step;
    }
    return values;
  });
}

async function loadGrid() {
  let count = 0;
  grid.slots = Int32Array.from(await inflate(content.grid.filled), (is) => (is ? count++ : -1));
  for (const [name, layer] of Object.entries(content.grid.layers)) {
    grid.layers[name] = layer.like
      ? grid.layers[layer.like].map((values) => values.map((value) => value * layer.factor))
      : unpack(await inflate(layer.bytes), layer.steps);
  }
}

// A variable with one period, the best slope, has it in every month.
const inPeriod = (periods, period) => periods[Math.min(period, periods.length - 1)];
const valueAt = (variable, period, cell) =>
  inPeriod(grid.layers[variable], period)[grid.slots[cell]];

function onGrid(lon) {
  const middle = (grid.lon[0] + grid.lon[grid.columns + 1]) / 2;
  return lon - 360 * Math.round((lon - middle) / 360);
}

// A place on an edge belongs to the cell north or east of it.
function indexAlong(axis, angle) {
  const centres = grid[axis];
  const edge = (i) => (centres[i] + centres[i + 1]) / 2;
  const last = centres.length - 3;
  if (!(angle >= edge(0) - 1e-5 && angle <= edge(last + 1) + 1e-5)) return NaN;
  let index = 0;
  while (index < last && angle + content.grid.slack[axis] >= edge(index + 1)) index++;
  return index;
}

// The cell that holds a place, or null if it has no values.
function cellAt(lat, lon) {
  const cell = indexAlong("lat", lat) * grid.columns + indexAlong("lon", onGrid(lon));
  return grid.slots[cell] >= 0 ? cell : null;
}
