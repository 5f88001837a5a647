// The choices, the ranking and the notes, and the start of it all.

function drawChoices() {
  const options = {
    variable: [...COLUMNS, "optimal_tilt"].map((name) => [name, say(name)]),
    month: [
      ["annual", say("whole_year")],
      ...texts().months.map((name, month) => [month + 1, name]),
    ],
    units: Object.entries(texts().daily),
  };
  for (const [id, pairs] of Object.entries(options)) {
    byId(id).replaceChildren(...pairs.map(([value, text]) => element("option", { value }, text)));
  }
  byId("month").value = chosen.period === YEAR ? "annual" : chosen.period + 1;
  for (const id of ["variable", "units", "language"]) byId(id).value = chosen[id];
}

function drawWords() {
  document.documentElement.lang = chosen.language;
  document.title = byId("title").textContent = texts().title;
  for (const node of document.querySelectorAll("[data-text]"))
    node.textContent = texts()[node.dataset.text];
  for (const node of document.querySelectorAll("[data-label]")) {
    node.setAttribute("aria-label", texts()[node.dataset.label]);
  }
  byId("search").placeholder = texts().search;
  drawChoices();
}

function drawRanking() {
  const { variable, period } = chosen;
  const { size, units } = measure(variable);
  const mean = (state) => inPeriod(state.means[variable], period);
  const ranked = content.states.filter((state) => state.means).sort((a, b) => mean(b) - mean(a));
  const rows = ranked.map((state) => {
    const rank = 1 + ranked.findIndex((other) => mean(other) === mean(state));
    const button = element("button", { type: "button" }, local(state.name));
    button.onclick = () => showState(state);
    const band = bands.find(({ top }) => mean(state) / size < top) || bands[bands.length - 1];
    const cells = [
      [String(rank)],
      [button, " ", element("span", { class: "quiet" }, local(state.country))],
      [printed(variable, mean(state)), element("i", { style: `background: ${band.colour}` })],
    ];
    return element("tr", {}, ...cells.map((children) => element("td", {}, ...children)));
  });
  byId("states").hidden = rows.length === 0;
  byId("ranking-note").textContent = `${describeChoice()}. ${say("by_area")}`;
  byId("ranking").replaceChildren(
    tableHead([say("rank"), say("state"), units]),
    element("tbody", {}, ...rows),
  );
}

function drawNotes() {
  const notes = Object.entries(texts().notes[chosen.units]);
  byId("notes").replaceChildren(
    ...notes.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]),
  );
}

function choose(place) {
  chosen.place = { cell: cellAt(place.lat, place.lon), ...place };
  history.replaceState(null, "", `#${place.lat},${place.lon}`);
  byId("chosen-state").removeAttribute("d");
  byId("panel").scrollTop = 0;
  const lon = onGrid(place.lon);
  if (inView(toScreen(lon, place.lat), 10)) drawView();
  else moveTo(lon, place.lat, view.zoom);
  drawPlace();
}

// atlas.html#12.1,8.6 opens on that latitude and longitude.
function followAddress() {
  const at = positionIn(location.hash.slice(1).replace(/%20/g, " ").replace(/%2C/gi, ","));
  if (at) choose(content.towns.find((town) => town.lat === at.lat && town.lon === at.lon) || at);
}

async function start() {
  await loadGrid();
  byId("needs").remove();
  const nodes = lattice();
  const draw = () => {
    byId("month").disabled = chosen.variable === "optimal_tilt";
    byId("units").disabled = !chosen.variable.endsWith("radiation");
    drawBands(nodes);
    drawView();
    drawPlace();
    drawRanking();
    drawNotes();
  };
  for (const id of ["variable", "units", "language"]) {
    byId(id).onchange = () => {
      chosen[id] = byId(id).value;
      if (id === "language") drawWords();
      draw();
    };
  }
  byId("month").onchange = () => {
    chosen.period = byId("month").value === "annual" ? YEAR : byId("month").value - 1;
    draw();
  };
  byId("download").onclick = download;
  window.onhashchange = followAddress;
  drawWords();
  startMap(choose);
  startSearch(choose);
  draw();
  followAddress();
}

start();
