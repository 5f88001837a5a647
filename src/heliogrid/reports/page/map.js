// The map: what is in view, its bands and legend, and the pointer and keys that move it.

const [WEST, SOUTH, EAST, NORTH] = content.bounds;
const SQUEEZE = Math.cos((((SOUTH + NORTH) / 2) * Math.PI) / 180);
const MOST_ZOOM = 40;
const view = { lon: (WEST + EAST) / 2, lat: (SOUTH + NORTH) / 2, zoom: 1, width: 1, height: 1 };
let bands = [];

const fitting = ([west, south, east, north]) =>
  0.94 * Math.min(view.width / ((east - west) * SQUEEZE), view.height / (north - south));
const pixelsADegree = () => fitting(content.bounds) * view.zoom;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function toScreen(lon, lat) {
  const scale = pixelsADegree();
  return [
    view.width / 2 + (lon - view.lon) * scale * SQUEEZE,
    view.height / 2 - (lat - view.lat) * scale,
  ];
}

function fromScreen(x, y) {
  const scale = pixelsADegree();
  return [
    view.lon + (x - view.width / 2) / scale / SQUEEZE,
    view.lat - (y - view.height / 2) / scale,
  ];
}

const inView = ([x, y], margin) =>
  x > margin && y > margin && x < view.width - margin && y < view.height - margin;

function moveTo(lon, lat, zoom) {
  view.zoom = clamp(zoom, 1, MOST_ZOOM);
  const spare = 0.5 / view.zoom; // of the map's extent, by which the middle stays inside it
  view.lon = clamp(lon, WEST + spare * (EAST - WEST), EAST - spare * (EAST - WEST));
  view.lat = clamp(lat, SOUTH + spare * (NORTH - SOUTH), NORTH - spare * (NORTH - SOUTH));
  drawView();
}

function zoomAbout(factor, x = view.width / 2, y = view.height / 2) {
  const [lon, lat] = fromScreen(x, y);
  const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
  const kept = view.zoom / zoom;
  moveTo(lon + (view.lon - lon) * kept, lat + (view.lat - lat) * kept, zoom);
}

function showState(state) {
  const [west, south, east, north] = state.bounds;
  byId("chosen-state").setAttribute("d", state.path);
  moveTo(
    (west + east) / 2,
    (south + north) / 2,
    (0.6 * fitting(state.bounds)) / fitting(content.bounds),
  );
  byId("frame").scrollIntoView({ block: "nearest" });
}

function drawView() {
  const scale = pixelsADegree();
  byId("world").setAttribute(
    "transform",
    `matrix(${[scale * SQUEEZE, 0, 0, -scale, ...toScreen(0, 0)]})`,
  );
  byId("map").classList.toggle("zoomed", view.zoom > 1);
  const pixelsAKm = (scale * SQUEEZE) / (KM_A_DEGREE * Math.cos((view.lat * Math.PI) / 180));
  const km = roundStep(55 / pixelsAKm);
  byId("scale-bar").style.width = `${km * pixelsAKm}px`;
  byId("scale-bar").textContent = `${number(km)} km`;
  byId("pin").replaceChildren();
  if (chosen.place) {
    const transform = `translate(${toScreen(onGrid(chosen.place.lon), chosen.place.lat)})`;
    const drop = shape("path", { d: "M0 0L-8-15A9.5 9.5 0 1 1 8-15Z" });
    byId("pin").append(shape("g", { transform }, drop, shape("circle", { cy: -20, r: 3.5 })));
  }
  drawNames();
}

function drawBands(nodes) {
  bands = chosenBands(nodes);
  const path = (ring) =>
    `M${ring.map(([lon, lat]) => `${lon.toFixed(4)} ${lat.toFixed(4)}`).join(" ")}Z`;
  byId("bands").replaceChildren(
    ...bands.map(({ colour, rings }) =>
      shape("path", { fill: colour, d: rings.map(path).join("") }),
    ),
  );
  byId("legend-title").textContent = `${describeChoice()} (${measure(chosen.variable).units})`;
  const every = Math.ceil((bands.length * 38) / Math.max(byId("swatches").clientWidth, 200));
  const swatches = bands.map(({ colour, level, top }, i) => {
    const swatch = element("div", { style: `background: ${colour}` });
    if (i % every === 0) swatch.append(element("span", {}, number(level)));
    if (i === bands.length - 1 && bands.length % every === 0) {
      swatch.append(element("span", { class: "last" }, number(top)));
    }
    return swatch;
  });
  byId("swatches").replaceChildren(...swatches);
}

function followPointers(map, choose) {
  const pointers = new Map();
  let travel = 0;
  const within = ({ clientX, clientY }) => {
    const { left, top } = map.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  map.onpointerdown = (event) => {
    travel = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, within(event));
    map.setPointerCapture(event.pointerId);
  };
  map.onpointermove = (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const [x, y] = within(event);
    pointers.set(event.pointerId, [x, y]);
    travel += Math.hypot(x - before[0], y - before[1]);
    const other = [...pointers].find(([id]) => id !== event.pointerId);
    if (other) {
      const apart = (point) => Math.hypot(point[0] - other[1][0], point[1] - other[1][1]) || 1;
      zoomAbout(apart([x, y]) / apart(before), ...other[1]);
    } else {
      moveTo(
        ...fromScreen(view.width / 2 + before[0] - x, view.height / 2 + before[1] - y),
        view.zoom,
      );
    }
  };
  map.onpointerup = map.onpointercancel = (event) => {
    const known = pointers.delete(event.pointerId);
    if (!known || event.type !== "pointerup" || event.button !== 0 || travel > 8) return;
    const [x, y] = within(event);
    const [lon, lat] = fromScreen(x, y).map((angle) => +angle.toFixed(3));
    choose(markedTownAt(x, y) || { lat, lon });
  };
  const wheel = (event) => {
    event.preventDefault();
    zoomAbout(event.deltaY < 0 ? 1.25 : 0.8, ...within(event));
  };
  map.addEventListener("wheel", wheel, { passive: false });
}

function followKeys(map, choose) {
  const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
  const zooms = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };
  map.onkeydown = (event) => {
    const [arrow, zoom] = [arrows[event.key], zooms[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || zoom)) return;
    event.preventDefault();
    const from = chosen.place || view;
    if (zoom) return zoomAbout(zoom, ...toScreen(onGrid(from.lon), from.lat));
    const along = (axis, angle, way) => {
      const centres = grid[axis];
      const index = indexAlong(axis, clamp(angle, centres[1], centres[centres.length - 2]));
      return +centres[
        clamp(index + 1 + way * (event.shiftKey ? 10 : 1), 1, centres.length - 2)
      ].toFixed(4);
    };
    choose({
      lon: along("lon", onGrid(from.lon), arrow[0]),
      lat: along("lat", from.lat, arrow[1]),
    });
  };
}

// `choose` is called with each place that the reader picks.
function startMap(choose) {
  const map = byId("map");
  const outlines = {
    area: content.area,
    land: content.land,
    borders: content.land + content.area,
    "state-lines": content.states.map((state) => state.path).join(""),
  };
  for (const [id, d] of Object.entries(outlines)) byId(id).setAttribute("d", d);
  const resize = () => {
    view.width = byId("frame").clientWidth || 1;
    view.height = byId("frame").clientHeight || 1;
    drawView();
  };
  resize();
  new ResizeObserver(resize).observe(byId("frame"));
  followPointers(map, choose);
  followKeys(map, choose);
  byId("zoom-in").onclick = () => zoomAbout(1.6);
  byId("zoom-out").onclick = () => zoomAbout(1 / 1.6);
  byId("whole-map").onclick = () => {
    byId("chosen-state").removeAttribute("d");
    moveTo(view.lon, view.lat, 1);
  };
}
