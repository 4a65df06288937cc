// The table and the event in detail. Users' text only ever goes into the page as text.
const byId = id => document.getElementById(id);
const sentence = text => text[0].toUpperCase() + text.slice(1);
const data = JSON.parse(await unpacked("data"));
const events = data.events.attendance.map((_, row) => {
  const event = {row};
  for (const [key, column] of Object.entries(data.events)) event[key] = column[row];
  event.decide_by ||= "never";  // Sorts after every date.
  event.ratio = event.value / event.threshold || 0;
  event.searched = [event.name, event.place, event.event_id, event.portfolio].join(" ").toLowerCase();
  return event;
});
const PAGE = 50, collator = new Intl.Collator(undefined, {numeric: true});
const view = {key: "row", direction: 1, limit: PAGE};

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const badge = status => element("span", {className: `status ${status}`}, document.querySelector(`[data-label=${status}]`).textContent);

function tableRow(event) {
  const cells = [
    [[badge(event.status)]],
    [[element("a", {href: `#event-${event.row}`}, event.name), element("small", {}, event.portfolio)]],
    [[event.day]],
    [[event.place]],
    [[event.attendance.toLocaleString("en")], "People"],
    [[event.value_words, element("small", {}, data.metrics[event.threshold_metric])], "Score"],
    [[event.threshold_words], "Threshold"],
    [[event.value === null ? "–" : number(event.expected_infections)], "Infections"],
    [[event.decide ?? ""], event.decide && "Decide"],
    [[sentence(event.evidence)], "Evidence"],
  ];
  return element("tr", {}, ...cells.map(([children, title]) => {
    const cell = element("td", {}, ...children);
    if (title) cell.dataset.title = title;
    return cell;
  }));
}

function drawTable() {
  const text = byId("search").value.trim().toLowerCase(), status = byId("status").value, group = byId("group").value;
  const matching = events.filter(event =>
    event.searched.includes(text) && (!status || event.status === status) && (!group || event.portfolio === group));
  const {key, direction, limit} = view;
  matching.sort((a, b) => direction * (typeof a[key] === "string" ? collator.compare(a[key], b[key]) : a[key] - b[key]));
  byId("rows").replaceChildren(...matching.slice(0, limit).map(tableRow));
  byId("shown").textContent = matching.length
    ? `Showing ${Math.min(limit, matching.length).toLocaleString("en")} of ${matching.length.toLocaleString("en")}.`
    : "No event matches.";
  byId("more").hidden = matching.length <= limit;
  for (const head of document.querySelectorAll("th")) {
    head.ariaSort = head.dataset.key === key ? (direction > 0 ? "ascending" : "descending") : null;
  }
}

let drawing = Promise.resolve();
function drawEvent(event) {
  const doubt = event.status === "unknown" && event.value !== null ? " It would be over if infection is near the top of its plausible range, and local figures would settle that." : "";
  const texts = {
    name: event.name,
    about: [event.day, event.place, `${event.attendance.toLocaleString("en")} people`, event.portfolio, event.event_id].filter(Boolean).join(" · "),
    verdict: `${event.verdict ?? ""}${doubt}`,
    advice: event.advice,
    evidence: `Evidence: ${event.evidence} (${data.evidence[event.evidence]})${event.through && `, data through ${event.through}`}. ${event.note}`,
    assumed: event.assumed && `Assumed, because the calendar leaves them blank: ${event.assumed}.`,
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
  byId("badge").replaceChildren(badge(event.status));
  byId("detail").hidden = false;
  drawing = drawing.then(() => drawCharts(event, data)).then(() => { byId("detail").dataset.drawn = event.row; });
}

function followLink() {
  const event = events[location.hash.match(/^#event-(\d+)$/)?.[1]];
  if (!event) return false;
  drawEvent(event);
  byId("detail").focus({preventScroll: true});
  byId("detail").scrollIntoView();
  return true;
}

byId("filters").addEventListener("input", () => { view.limit = PAGE; drawTable(); });
byId("filters").addEventListener("submit", submit => submit.preventDefault());
byId("more").addEventListener("click", () => { view.limit *= 2; drawTable(); });
for (const head of document.querySelectorAll("th")) {
  head.addEventListener("click", () => {
    Object.assign(view, {direction: view.key === head.dataset.key ? -view.direction : 1, key: head.dataset.key});
    drawTable();
  });
}
addEventListener("hashchange", followLink);
addEventListener("click", click => click.target.hash && click.target.hash === location.hash && followLink());
drawTable();
if (!followLink()) drawEvent(events[0]);
