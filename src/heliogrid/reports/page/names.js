// Towns, states and the values of iso-lines, written where they touch neither each other nor the frame.

const PIXELS_A_TOWN = 17000;
const TOWNS_APART = 44;
const LEVELS_APART = 260;
const mapArea = new Path2D(content.area);
const ruler = document.createElement("canvas").getContext("2d");
let markedTowns = [];

function markedTownAt(x, y) {
  const found = markedTowns.find(({ at }) => Math.hypot(at[0] - x, at[1] - y) < 8);
  return found && found.town;
}

class Lettering {
  constructor() {
    this.nodes = [];
    this.taken = [];
    this.family = getComputedStyle(document.body).fontFamily;
  }

  width(text, size) {
    ruler.font = `600 ${size}px ${this.family}`;
    return ruler.measureText(text).width;
  }

  isFree(x, y, width, height) {
    const inside =
      Math.abs(x - view.width / 2) < (view.width - width) / 2 && inView([x, y], height / 2);
    const touches = (box) =>
      Math.abs(box.x - x) < (box.width + width) / 2 + 2 &&
      Math.abs(box.y - y) < (box.height + height) / 2 + 1;
    return inside && !this.taken.some(touches);
  }

  write(text, kind, x, y, width, height) {
    if (!this.isFree(x, y, width, height)) return false;
    this.taken.push({ x, y, width, height });
    this.nodes.push(shape("text", { class: kind, x, y }, text));
    return true;
  }
}

function nameTowns(lettering) {
  markedTowns = [];
  for (const town of content.towns) {
    if (markedTowns.length > (view.width * view.height) / PIXELS_A_TOWN) break;
    const at = toScreen(onGrid(town.lon), town.lat);
    const [x, y] = at;
    const crowded = markedTowns.some(
      (other) => Math.hypot(other.at[0] - x, other.at[1] - y) < TOWNS_APART,
    );
    if (crowded || !lettering.isFree(x, y, 6, 6)) continue;
    const width = lettering.width(town.name, 12);
    const sides = [
      [width / 2 + 6, 0],
      [-width / 2 - 6, 0],
      [0, 12],
      [0, -12],
    ];
    if (sides.some(([dx, dy]) => lettering.write(town.name, "town", x + dx, y + dy, width, 13))) {
      lettering.taken.push({ x, y, width: 6, height: 6 });
      lettering.nodes.push(shape("circle", { cx: x, cy: y, r: 2.8 }));
      markedTowns.push({ town, at });
    }
  }
}

function nameStates(lettering) {
  for (const state of content.states) {
    const name = local(state.name);
    const [x, y] = toScreen(...state.heart);
    const width = lettering.width(name.toUpperCase(), 10);
    const room = state.room * pixelsADegree();
    if (width > 2.6 * room) continue;
    const rises = [0, -14, 14, -26, 26].filter((rise) => Math.abs(rise) < 0.8 * room);
    rises.some((rise) => lettering.write(name, "state", x, y + rise, width, 12));
  }
}

function nameLevels(lettering) {
  const stride = Math.ceil(30 / (pixelsADegree() * (grid.lat[1] - grid.lat[0])));
  for (const { level, rings } of bands.slice(1)) {
    const text = number(level);
    const placed = [];
    for (const ring of rings.filter(({ length }) => length > 4 * stride)) {
      for (let i = 0; i < ring.length; i += stride) {
        const [x, y] = toScreen(...ring[i]);
        if (!inView([x, y], 12) || placed.some(([a, b]) => Math.hypot(a - x, b - y) < LEVELS_APART))
          continue;
        const corners = [
          [-12, -8],
          [12, -8],
          [12, 8],
          [-12, 8],
        ].map(([dx, dy]) => fromScreen(x + dx, y + dy));
        const onMap = corners.every((corner) => ruler.isPointInPath(mapArea, ...corner, "evenodd"));
        if (onMap && lettering.write(text, "level", x, y, 6 * text.length + 8, 16))
          placed.push([x, y]);
      }
    }
  }
}

function drawNames() {
  const lettering = new Lettering();
  for (const { offsetLeft, offsetTop, offsetWidth: width, offsetHeight: height } of [
    "zoom",
    "scale-bar",
  ].map(byId)) {
    lettering.taken.push({ x: offsetLeft + width / 2, y: offsetTop + height / 2, width, height });
  }
  if (chosen.place) {
    const [x, y] = toScreen(onGrid(chosen.place.lon), chosen.place.lat);
    lettering.taken.push({ x, y: y - 20, width: 18, height: 20 }); // the pin
  }
  nameTowns(lettering);
  nameStates(lettering);
  nameLevels(lettering);
  byId("names").replaceChildren(...lettering.nodes);
}
