// The four charts of one event. Each returns a caption, and the traces and layout for Plotly.
// Plotly reads HTML in labels, so users' text goes only into captions.
const BLUE = "#1a56a8", PALE = "#a9c4e8", RED = "#b3261e", GREY = "#8b95a3", INK = "#1b2430";
const twoFigures = new Intl.NumberFormat("en", {maximumSignificantDigits: 2});
const number = value => value > 0 && value < 0.001 ? "under 0.001" : twoFigures.format(value);
const after = (start, days) => new Date(Date.parse(start) + days * 864e5).toISOString().slice(0, 10);
const dashed = color => ({color, width: 1.5, dash: "dash"});
const label = (text, color, place) => ({text, font: {color, size: 12}, showarrow: false, bgcolor: "#ffffffcc", ...place});
const level = y => ({type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: dashed(RED)});

function fan(event, data) {
  const place = data.places[event.chart], breakeven = event.breakeven_infections_per_million;
  const crosses = breakeven > 0 && breakeven < 1e6;
  const limit = crosses ? ` The event reaches its threshold at ${number(breakeven)}.` : "";
  if (!place) return [`The calendar sets this: ${number(event.infections_per_million)} infections a day per million people.${limit}`];
  const days = (start, values) => values.map((_, index) => after(start, index * place.step));
  const x = days(place.start, place.middle), past = days(place.pastStart, place.past);
  const seen = [...place.low, ...place.high, ...place.past, crosses && breakeven].filter(value => value > 0);
  const range = [Math.log10(Math.min(...seen)) - 0.1, Math.log10(Math.max(...seen)) + 0.25];
  const ticks = [-2, -1, 0, 1, 2, 3, 4, 5].flatMap(power => (range[1] - range[0] > 3 ? [1] : [1, 3]).map(m => m * 10 ** power));
  const line = {mode: "lines", hovertemplate: "%{x|%-d %b %Y}: %{y:,.2r}<extra></extra>"};
  const band = {x, mode: "lines", line: {width: 0}, hoverinfo: "skip"};
  const known = x.filter(day => day <= data.asOf).length;
  const upright = (day, style) => ({type: "line", yref: "paper", x0: day, x1: day, y0: 0, y1: 1, line: style});
  return [
    `Infections a day per million people in ${place.name}. The band is the 95% range.${limit}`,
    [
      {...band, y: place.low},
      {...band, y: place.high, fill: "tonexty", fillcolor: PALE + "77"},
      {...line, x: [...past, ...x.slice(0, known)], y: [...place.past, ...place.middle.slice(0, known)], line: {color: BLUE}},
      {...line, x: x.slice(known - 1), y: place.middle.slice(known - 1), line: {color: BLUE, dash: "dot"}},
    ],
    {
      xaxis: {type: "date", range: [after(data.asOf, -150), after(event.date, 45)], tickformat: "%b %Y", nticks: 5, showgrid: false},
      yaxis: {type: "log", range, tickvals: ticks, tickformat: ",~r"},
      shapes: [upright(data.asOf, {color: GREY, width: 1}), upright(event.date, {color: INK, width: 2}), ...(crosses ? [level(breakeven)] : [])],
      annotations: [
        label("Today", "#566170", {x: data.asOf, y: 1, yref: "paper", xanchor: "right", yanchor: "bottom"}),
        label("<b>Event</b>", INK, {x: event.date, y: 1, yref: "paper", xanchor: "left", yanchor: "bottom"}),
        ...(crosses ? [label("Threshold", RED, {x: 0, xref: "paper", y: Math.log10(breakeven), xanchor: "left", yanchor: "bottom"})] : []),
      ],
    },
  ];
}

function nights(event, data) {
  const scale = event.threshold_metric === "attendee_risk" ? 1000 : 1;
  const y = data.history[event.row].map(value => value === null ? null : value * scale), limit = event.threshold * scale;
  const scored = data.nights.filter((_, night) => y[night] !== null);
  const span = (Date.parse(data.asOf) - Date.parse(scored[0])) / 864e5;
  const what = scale > 1 ? "Infections for every 1,000 attendees" : sentence(data.metrics[event.threshold_metric]);
  return [
    `${what}, as estimated each night.${scored.length < 2 ? " This is the first night." : ""}`,
    [{x: data.nights, y, mode: "lines+markers", connectgaps: true, line: {color: BLUE}, marker: {size: scored.length > 30 ? 4 : 8},
      hovertemplate: "%{x|%-d %b}: %{y:,.3r}<extra></extra>"}],
    {
      xaxis: {type: "date", range: [after(data.asOf, -1.04 * Math.max(span, 7)), after(data.asOf, 1 + span / 30)], tickformat: "%-d %b", nticks: 5, showgrid: false},
      yaxis: {range: [0, 1.2 * Math.max(limit, ...y) || 1]},
      shapes: [level(limit)],
      annotations: [label("Threshold", RED, {x: 0, xref: "paper", y: limit, xanchor: "left", yanchor: "bottom"})],
    },
  ];
}

const bars = (y, x, color, name) => ({
  type: "bar", orientation: "h", y, x, name, marker: {color}, text: x.map(number), textposition: "outside",
  cliponaxis: false, constraintext: "none", hoverinfo: "skip",
});
const barLayout = most => ({
  xaxis: {visible: false, range: [0, 1.25 * most || 1]},
  yaxis: {autorange: "reversed", showgrid: false, ticklabelstandoff: 6},
});

function funnel(event) {
  const steps = [
    ["Infectious ticket holders", event.infectious_ticket_holders, GREY],
    ["Stay home or are stopped", Math.max(event.infectious_ticket_holders - event.infectious_admitted, 0), GREY],
    ["Infectious and admitted", event.infectious_admitted, GREY],
    ["Infected through the air", event.aerosol_infections, BLUE],
    ["Infected at close range", event.close_range_infections, BLUE],
    ["Infected with no event", event.background_infections, PALE],
  ];
  const [names, people, colors] = [0, 1, 2].map(part => steps.map(step => step[part]));
  return [`People on average, out of ${event.attendance.toLocaleString("en")}.`, [bars(names, people, colors)], barLayout(Math.max(...people))];
}

function spread(event) {
  const days = ["A typical day", "A bad day<br>(1 in 40)", "A very bad day<br>(1 in 100)"];
  const [held, notHeld] = ["infections", "background"].map(kind => ["p50", "p975", "p99"].map(p => event[`${kind}_${p}`]));
  return [
    "People infected at the event, and in the same crowd on a day with no event.",
    [bars(days, held, BLUE, "At the event"), bars(days, notHeld, PALE, "No event")],
    {...barLayout(Math.max(...held, ...notHeld)), showlegend: true, legend: {orientation: "h", x: 0, y: 0, yanchor: "top"}},
  ];
}

function unpacked(id) {
  const packed = Uint8Array.from(atob(document.getElementById(id).textContent), c => c.charCodeAt(0));
  return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

async function loadPlotly() {
  const script = document.createElement("script");
  script.textContent = await unpacked("plotly");
  document.head.append(script);
}

let plotlyReady;
async function drawCharts(event, data) {
  await (plotlyReady ??= loadPlotly());
  for (const [id, chart] of Object.entries({fan, nights, funnel, spread})) {
    const [caption, traces, own] = event.value === null ? ["There is no score."] : chart(event, data);
    const box = document.getElementById(id);
    document.getElementById(`${id}-caption`).textContent = caption;
    box.hidden = !traces;
    box.nextElementSibling?.remove();
    if (!traces) continue;
    const axis = {fixedrange: true, automargin: true, gridcolor: "#e8ecf0", zerolinecolor: "#dde2e8"};
    const layout = {
      showlegend: false, margin: {l: 8, r: 8, t: 24, b: 8}, font: {family: "system-ui, sans-serif", size: 12, color: INK},
      ...own, xaxis: {...axis, ...own.xaxis}, yaxis: {...axis, ...own.yaxis},
    };
    await Plotly.newPlot(box, traces, layout, {displayModeBar: false, responsive: true});
    // Plotly does not redraw for the width of paper, so a picture of each chart is printed in its place.
    const src = await Plotly.toImage(box, {format: "svg", width: 400, height: 250});
    box.after(Object.assign(new Image(), {src, alt: caption}));
  }
}
