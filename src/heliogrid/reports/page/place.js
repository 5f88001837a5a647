// The chosen place's figures, as `heliogrid site` gives them, and their download.

const COLUMNS = ["global_radiation", "diffuse_radiation", "tilted_radiation", "pv_yield"];
const PERIODS = Array.from({ length: YEAR + 1 }, (_, period) => period);

const whereabouts = (town) => [town.state, town.country].filter(Boolean).map(local).join(", ");
const azimuthOf = (cell) => (grid.lat[Math.floor(cell / grid.columns) + 1] >= 0 ? 180 : 0);

function nearestTown({ lat, lon }) {
  const squeeze = Math.cos((lat * Math.PI) / 180);
  const km = (town) =>
    KM_A_DEGREE * Math.hypot(town.lat - lat, (onGrid(town.lon) - onGrid(lon)) * squeeze);
  const [town] = content.towns.filter((each) => km(each) < 100).sort((a, b) => km(a) - km(b));
  return town ? say("near", { km: Math.round(km(town)), town: town.name }) : "";
}

function interval(variable, period, cell) {
  if (!(`${variable}_lower` in grid.layers)) return "";
  const [low, high] = ["_lower", "_upper"].map((end) =>
    printed(variable, valueAt(variable + end, period, cell)),
  );
  return say("range", { low, high });
}

function drawPlace() {
  const { place, variable, period } = chosen;
  const cell = place && place.cell;
  const name = place ? place.name || position(place) : say("choose");
  byId("place-name").textContent = name;
  byId("details").hidden = cell === null;
  if (cell === null) {
    byId("place-where").textContent = say(place ? "no_data" : "hint");
    byId("readout").textContent = place ? say("no_data") : "";
    return;
  }
  const where = place.name ? [whereabouts(place), position(place)] : [nearestTown(place)];
  const [value, { units }] = [
    printed(variable, valueAt(variable, period, cell)),
    measure(variable),
  ];
  const range = interval(variable, period, cell);
  byId("place-where").textContent = where.filter(Boolean).join(" · ");
  byId("value-name").textContent = describeChoice();
  byId("value").textContent = value;
  byId("value-units").textContent = units;
  byId("value-interval").textContent = range && entry(say("interval"), range);
  byId("readout").textContent = entry(name, `${value} ${units}`);
  drawFacts(cell);
  drawChart(variable === "optimal_tilt" ? "tilted_radiation" : variable, cell);
  drawMonths(cell);
}

function drawFacts(cell) {
  const year = (variable) => valueAt(variable, YEAR, cell);
  const tilted = texts().months.map((_, month) => valueAt("tilted_radiation", month, cell));
  const facts = {
    yearly_radiation: `${thousands((content.days * year("global_radiation")) / 3.6)} kWh/m²`,
    yearly_yield: `${thousands(content.days * year("pv_yield"))} ${say("yield_units")}`,
    optimal_tilt: `${number(year("optimal_tilt"), 1)}°, ${say(azimuthOf(cell) ? "south" : "north")}`,
    worst_month: texts().months[tilted.indexOf(Math.min(...tilted))],
  };
  const fact = ([key, text]) =>
    element("div", {}, element("dt", {}, say(key)), element("dd", {}, text));
  byId("facts").replaceChildren(...Object.entries(facts).map(fact));
}

function drawMonths(cell) {
  const bounded = "global_radiation_lower" in grid.layers;
  const withInterval = ([first, ...others], range) =>
    bounded ? [first, range, ...others] : [first, ...others];
  const headings = [
    say("month"),
    ...withInterval(
      COLUMNS.map((name) => say(`${name}_short`)),
      say("interval"),
    ),
  ];
  const rows = PERIODS.map((period) => {
    const values = COLUMNS.map((name) => printed(name, valueAt(name, period, cell)));
    const cells = withInterval(values, interval("global_radiation", period, cell));
    const name = element("th", { scope: "row" }, texts().short_months[period] || say("year"));
    return element("tr", {}, name, ...cells.map((text) => element("td", {}, text)));
  });
  byId("months").replaceChildren(tableHead(headings), element("tbody", {}, ...rows));
  const units = {
    radiation: measure("global_radiation").units,
    pv_yield: measure("pv_yield").units,
  };
  byId("months-note").textContent = say("table_units", units);
}

const tableHead = (headings) =>
  element(
    "thead",
    {},
    element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text))),
  );

// A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first.
const asText = (text) => `"${text.replace(/^(?= *[=+\-@\t\r])/, "'").replaceAll('"', '""')}"`;

function download() {
  const { lat, lon, cell, name = `${lat}, ${lon}` } = chosen.place;
  const variables = Object.keys(grid.layers).filter((variable) => variable !== "optimal_tilt");
  const plane = [valueAt("optimal_tilt", YEAR, cell).toFixed(1), azimuthOf(cell)];
  const texts = [content.source, content.assumptions].map(asText);
  const origin = [content.units[chosen.units].cf, ...texts];
  const rows = PERIODS.map((period) => {
    const values = variables.map((each) =>
      printed(each, valueAt(each, period, cell)).replace(",", "."),
    );
    return [
      asText(name),
      lat,
      lon,
      period === YEAR ? "annual" : period + 1,
      ...values,
      ...plane,
      ...origin,
    ];
  });
  const headings = [
    "place",
    "lat",
    "lon",
    "month",
    ...variables,
    "slope",
    "azimuth",
    "units",
    "source",
    "assumptions",
  ];
  // Without the byte-order mark, Excel garbles accents.
  const file = new Blob(["\ufeff", [headings, ...rows].join("\n"), "\n"], { type: "text/csv" });
  const href = URL.createObjectURL(file);
  element("a", { href, download: `${name.replace(/[^\p{L}\d.-]+/gu, "_")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
