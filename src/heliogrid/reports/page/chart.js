// A place's twelve months as bars, with the interval of each.

const CHART = { left: 34, right: 378, top: 8, bottom: 170 };

function drawChart(variable, cell) {
  const { size, units } = measure(variable);
  const series = (name) => texts().months.map((_, month) => valueAt(name, month, cell) / size);
  const values = series(variable);
  const bounded = `${variable}_lower` in grid.layers;
  const [lower, upper] = ["_lower", "_upper"].map((end) =>
    bounded ? series(variable + end) : values,
  );
  const step = roundStep(Math.max(...upper, 0.01) / 6);
  const ticks = Math.ceil(Math.max(...upper, 0.01) / step);
  const y = (value) => CHART.bottom - ((CHART.bottom - CHART.top) * value) / (ticks * step);
  const pitch = (CHART.right - CHART.left) / 12;

  const nodes = [];
  for (let tick = 0; tick <= ticks; tick++) {
    const at = y(tick * step);
    nodes.push(shape("path", { class: "rule", d: `M${CHART.left} ${at}H${CHART.right}` }));
    nodes.push(shape("text", { class: "tick", x: CHART.left - 5, y: at }, number(tick * step)));
  }
  texts().months.forEach((name, month) => {
    const x = CHART.left + (month + 0.5) * pitch;
    const bar = { x: x - 0.38 * pitch, y: y(values[month]), width: 0.76 * pitch };
    const height = Math.max(CHART.bottom - bar.y, 0);
    const tip = shape(
      "title",
      {},
      entry(name, `${printed(variable, values[month] * size)} ${units}`),
    );
    nodes.push(
      shape("rect", { ...bar, height, class: month === chosen.period ? "chosen" : "" }, tip),
    );
    if (bounded) {
      const d = `M${x - 4} ${y(lower[month])}h8m-4 0V${y(upper[month])}m-4 0h8`;
      nodes.push(shape("path", { class: "interval", d }));
    }
    nodes.push(shape("text", { x, y: CHART.bottom + 14 }, texts().short_months[month]));
  });
  const caption = `${say(variable)} (${units}).${bounded ? ` ${say("whiskers")}` : ""}`;
  byId("chart").replaceChildren(...nodes);
  byId("chart").setAttribute("aria-label", caption);
  byId("chart-caption").textContent = caption;
}
