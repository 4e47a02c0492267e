// The lists and the decisions. Users' text only ever becomes text nodes.

const byId = (id) => document.getElementById(id);
const { about, decisions, doubtful, unmatched, changes, links, points } = JSON.parse(byId("data").textContent);
const number = (value) => value.toLocaleString("en");
const percent = (share) => `${Math.round(share * 100)}%`;
const apart = (metres) => (metres === null ? "distance unknown" : `${number(metres)} m apart`);
const answers = new Map();  // by position among the doubtful pairs
let isSaved = true;

function add(parent, tag, text = "", properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text ?? "" }, properties));
}

function addRow(table, tag, cells) {
  const row = add(table, "tr");
  return cells.map((cell, n) => add(row, n ? tag : "th", cell, { dir: "auto" }));
}

const map = new PlaceMap(
  document.querySelector("canvas"),
  about.sources,
  [...points.rows, ...links.rows.flatMap(([a, b]) => [a, b]), ...doubtful.rows.flatMap((pair) => pair.ends)],
  [...links.rows.map(([a, b]) => [a, b, LINK]), ...doubtful.rows.map((pair) => [...pair.ends, DOUBT])],
);

function addPair(pair, at) {
  const card = add(byId("doubtful"), "article"), state = pair.linked ? "linked" : "not linked";
  add(card, "p", `${apart(pair.distance)}, probability ${percent(pair.probability)}, now ${state}`, { className: "quiet" });
  const table = add(card, "table");
  addRow(table, "th", ["", ...pair.ends.map((end) => end[0])]).slice(1).forEach((cell, side) => {
    add(cell, "span", " ●").style.color = map.colour(pair.ends[side][0]);
  });
  pair.fields.forEach((cells) => addRow(table, "td", cells));
  for (const [side, spot, probability, distance, isLinked] of pair.rivals) {
    const how = isLinked ? "is linked to" : "may also be", [first, second] = pair.ends;
    const who = first[0] === second[0] ? ["The first", "The second"][side] : `The one in ${pair.ends[side][0]}`;
    add(card, "p", `${who} ${how} “${spot[1]}” in ${spot[0]}: ${apart(distance)}, ${percent(probability)}`, { className: "quiet" });
  }
  const buttons = [["Yes, same place", 1], ["No, different", 0]].map(([text, value]) => add(card, "button", text, {
    onclick() {
      answers.get(at) === value ? answers.delete(at) : answers.set(at, value);
      buttons.forEach((button, n) => button.setAttribute("aria-pressed", answers.get(at) === 1 - n));
      isSaved = answers.size === 0;
      byId("save").disabled = isSaved;
      byId("status").textContent = `${answers.size} answered${isSaved ? "." : ", not saved yet."}`;
    },
  }));
  add(card, "button", "Show on the map", { className: "plain" });
  card.onclick = () => {
    document.querySelector(".current")?.classList.remove("current");
    card.classList.add("current");
    map.show(pair.ends, pair.rivals.map((rival) => rival[1]));
  };
}

function addChange([spot, columns]) {
  const card = add(byId("changes"), "article"), [, name, lon] = spot, text = name || "(no name)";
  const title = add(card, "p", lon === null ? text : "", { dir: "auto" });
  if (lon !== null) add(title, "button", text, { className: "plain", onclick: () => map.show([spot]) });
  const table = add(card, "table");
  addRow(table, "th", ["", ...about.sources]);
  columns.forEach((cells) => addRow(table, "td", cells));
}

function addUnmatched() {
  const table = add(byId("unmatched"), "table");
  for (const spot of unmatched.rows) {
    const [source, name, lon, , details, reason, row] = spot, line = add(table, "tr"), text = name || "(no name)";
    const cell = add(line, "td", lon === null ? text : "", { dir: "auto" });
    if (lon !== null) add(cell, "button", text, { className: "plain", onclick: () => map.show([spot]) });
    add(line, "td", reason ? `Not linked: ${reason}` : details, { dir: "auto" });
    add(line, "td", `${source}, row ${number(row)}`, { className: "quiet" });
  }
}

// An apostrophe keeps a spreadsheet from reading text as a formula. quadsky takes it off again.
function cell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(/^(?=[-=+@])/, "'").replaceAll('"', '""')}"`;
}

// The file also holds the decisions that this run was given, so it can take that file's place.
function save() {
  const isWhole = decisions.rows.length === decisions.total;
  const given = [...answers].map(([at, answer]) => [
    ...doubtful.rows[at].ends.flatMap(([source, name, lon, lat, id]) => [source, id, name, lon, lat]), answer,
  ]);
  const header = "source_a,id_a,name_a,lon_a,lat_a,source_b,id_b,name_b,lon_b,lat_b,match";
  const lines = [...(isWhole ? decisions.rows : []), ...given].map((row) => row.map(cell).join(","));
  const file = new Blob([`\ufeff${[header, ...lines].join("\r\n")}\r\n`], { type: "text/csv" });
  const download = isWhole ? "decisions.csv" : "new-decisions.csv";
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download }).click();
  isSaved = true;
  byId("status").textContent = isWhole
    ? `Saved among your downloads. Run the same command again with --decisions ${download}`
    : `${download} holds only these answers, since ${about.decisionsFile} is too large for this page. Add its rows there.`;
}

function showList(name) {
  for (const each of ["changes", "doubtful", "unmatched"]) {
    byId(each).hidden = each !== name;
    byId(`show-${each}`).setAttribute("aria-pressed", each === name);
  }
}

document.title = document.querySelector("h1").textContent = about.title;
about.summary.forEach((line) => add(byId("summary"), "p", line));
about.notes.forEach((line) => add(byId("notes"), "p", line));
byId("notes").hidden = !about.notes.length;
for (const [name, list, title] of [["changes", changes, "Changes"], ["doubtful", doubtful, "Doubtful pairs"], ["unmatched", unmatched, about.isDedupe ? "Unusable rows" : "Unmatched rows"]]) {
  Object.assign(byId(`show-${name}`), { textContent: `${title} (${number(list.total)})`, onclick: () => showList(name) });
  if (!list.total) add(byId(name), "p", "There are none.");
  if (list.rows.length < list.total) add(byId(name), "p", `These are the first ${number(list.rows.length)}.`, { className: "quiet" });
}
doubtful.rows.forEach(addPair);
addUnmatched();
changes.rows.forEach(addChange);
byId("show-changes").hidden = !about.isDiff;
showList(changes.total ? "changes" : doubtful.total || !unmatched.total ? "doubtful" : "unmatched");
for (const [mark, text, colour] of [...about.sources.slice(0, 8).map((name) => ["●", name, map.colour(name)]), ["━", "linked", LINK], ["━", "doubtful", DOUBT]]) {
  const line = add(byId("legend"), "div");
  add(line, "span", `${mark} `).style.color = colour;
  add(line, "span", text);
}
if (links.rows.length < links.total || points.rows.length < points.total) add(byId("legend"), "div", "The map shows a sample.");
byId("status").textContent = doubtful.total ? "Answer any pairs, then save." : "";
byId("save").onclick = save;
byId("in").onclick = () => map.zoom(2);
byId("out").onclick = () => map.zoom(0.5);
byId("all").onclick = () => map.showAll();
window.onbeforeunload = (event) => { if (!isSaved) event.preventDefault(); };
map.draw();
map.showAll();
