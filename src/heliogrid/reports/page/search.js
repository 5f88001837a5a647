// The search for a town or a position.

const MOST_MATCHES = 8;

const plain = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^a-z0-9]/g, "");

function positionIn(text) {
  const found = /^\s*([-+]?\d+(?:\.\d*)?)\s*[,; ]\s*([-+]?\d+(?:\.\d*)?)\s*$/.exec(text);
  return found && Math.abs(found[1]) <= 90 ? { lat: +found[1], lon: +found[2] } : null;
}

// Whole names come before beginnings, and a town's own name before its others. "Daura, Katsina"
// keeps to a state or country.
function placesLike(text) {
  const [typed, within = ""] = text.split(",").map(plain);
  if (positionIn(text) || !typed) return [positionIn(text)].filter(Boolean);
  const rank = (town) => {
    const [own, others] = [plain(town.name), town.others.map(plain)];
    const tests = [
      own === typed,
      others.includes(typed),
      own.startsWith(typed),
      own.includes(typed),
    ];
    const there = [town.state, local(town.state), town.country, local(town.country)];
    return there.some((name) => plain(name).startsWith(within)) ? tests.indexOf(true) : -1;
  };
  const ranked = content.towns.map((town) => [rank(town), town]).filter(([order]) => order >= 0);
  return ranked
    .sort((a, b) => a[0] - b[0])
    .slice(0, MOST_MATCHES)
    .map(([, town]) => town);
}

function startSearch(choose) {
  const [input, list] = [byId("search"), byId("matches")];
  let matches = [];
  let active = 0;

  const show = (open) => {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && matches.length ? `match-${active}` : "");
  };
  const pick = (place) => {
    input.value = place.name || input.value;
    show(false);
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // or its keyboard hides the answer
    choose(place);
  };
  const draw = () => {
    const items = matches.map((place, i) => {
      const attributes = { id: `match-${i}`, role: "option", "aria-selected": i === active };
      const where = element("span", { class: "quiet" }, whereabouts(place));
      const item = element("li", attributes, place.name || position(place), " ", where);
      item.onclick = () => pick(place);
      return item;
    });
    list.replaceChildren(
      ...(items.length ? items : [element("li", { class: "quiet" }, say("no_match"))]),
    );
    show(input.value.trim() !== "");
  };

  input.oninput = () => {
    [matches, active] = [placesLike(input.value), 0];
    draw();
  };
  input.onkeydown = (event) => {
    const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") show(false);
    if (!way || !matches.length) return;
    event.preventDefault();
    active = (active + way + matches.length) % matches.length;
    draw();
  };
  input.onblur = () => show(false);
  list.onmousedown = (event) => event.preventDefault(); // so that the list outlasts the click
  byId("finder").onsubmit = (event) => {
    event.preventDefault();
    if (matches.length) pick(matches[active]);
  };
}
