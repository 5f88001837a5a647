"use strict";
// What the reader has chosen, and how it is put into words. Text reaches the page only as text nodes.

const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const YEAR = 12; // the period that follows the twelve months
const KM_A_DEGREE = 111.2;
const chosen = { ...content.opening, variable: "global_radiation", period: YEAR, place: null };

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const element = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);

const texts = () => content.texts[chosen.language];
const say = (key, values = {}) => texts()[key].replace(/\{(\w*)\}/g, (_, name) => values[name]);
const local = (name) => texts().names[name] || name;
const entry = (name, text) => `${name}${texts().colon}${text}`;

function number(value, decimals) {
  const text = decimals === undefined ? String(+value.toPrecision(6)) : value.toFixed(decimals);
  return text.replace(".", texts().decimal_mark);
}

const thousands = (value) => Math.round(value).toLocaleString(chosen.language);

// How a variable is shown: its stored values are divided by `size`.
function measure(variable) {
  if (variable === "optimal_tilt") return { size: 1, decimals: 1, units: "°" };
  if (variable.startsWith("pv_yield")) {
    return { size: 1, decimals: 2, units: say("day_units", { "": say("yield_units") }) };
  }
  const { mj, decimals } = content.units[chosen.units];
  return { size: mj, decimals, units: texts().daily[chosen.units] };
}

function printed(variable, value) {
  const { size, decimals } = measure(variable);
  return number(value / size, decimals);
}

function describeChoice() {
  const period = chosen.period === YEAR ? say("annual_mean") : texts().months[chosen.period];
  const name = say(chosen.variable);
  return chosen.variable === "optimal_tilt" ? name : `${name} · ${period}`;
}

function position({ lat, lon }) {
  const east = ((lon + 540) % 360) - 180;
  const sides = [lat < 0 ? "S" : "N", east < 0 ? texts().west : "E"];
  return [lat, east].map((angle, i) => `${number(Math.abs(angle), 2)}° ${sides[i]}`).join(", ");
}

// The least of 1, 2, 2.5 and 5 times a power of ten that is `least` or more.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 2.5, 5, 10].map((each) => each * power).find((step) => step >= least);
}
