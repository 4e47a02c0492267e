// The lists and the decisions. Users' text only ever becomes text nodes.

const byId = (id) => document.getElementById(id);
const { about, decisions, doubtful, unmatched, changes, links, points } = JSON.parse(byId("data").textContent);
const number = (value) => value.toLocaleString("en");
const percent = (share) => `${Math.round(share * 100)}%`;
const apart = (metres) => (metres === null ? "distance unknown" : `${number(metres)} m apart`);
const answers = new Answers(about.key, showAnswers);
const pressed = new Map();  // for each button that answers: whether its answer stands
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

// A card is the current one from when it has the focus, and the map then shows its records.
function addCard(list, spots, around = []) {
  const card = add(byId(list), "article", "", { tabIndex: 0 });
  card.addEventListener("focusin", () => {
    document.querySelector(".current")?.classList.remove("current");
    card.classList.add("current");
    map.show(spots, around);
  });
  return card;
}

function addButton(parent, key, text, isPressed, onclick) {
  const button = add(parent, "button", text, { onclick, title: `Key: ${key.toUpperCase()}` });
  button.dataset.key = key;
  pressed.set(button, isPressed);
  return button;
}

// It shows while the button's answer stands.
function warnOfDisplacing(button, name) {
  button.classList.add("displacing");
  add(button.parentNode, "p", `This may take the match away from “${name}”.`, { className: "displaced" });
}

function addPair(pair) {
  const card = addCard("doubtful", pair.ends, pair.rivals.map((rival) => rival[1])), state = pair.linked ? "linked" : "not linked";
  add(card, "p", `${apart(pair.distance)}, probability ${percent(pair.probability)}, now ${state}`, { className: "quiet" });
  const table = add(card, "table");
  addRow(table, "th", ["", ...pair.ends.map((end) => end[0])]).slice(1).forEach((cell, side) => {
    add(cell, "span", " ●").style.color = map.colour(pair.ends[side][0]);
  });
  for (const [name, ours, theirs, differs] of pair.fields) {
    addRow(table, "td", [name, ours, theirs]).slice(1).forEach((cell) => cell.classList.toggle("differs", differs));
  }
  if (pair.reasons) add(card, "p", pair.reasons, { className: "quiet" });
  const buttons = add(card, "div");
  const [yes] = [["y", "Yes, same place", 1], ["n", "No, different", 0]].map(([key, text, match]) => (
    addButton(buttons, key, text, () => answers.of(pair.ends) === match, () => answers.toggle(pair.ends, match))
  ));
  const isAcross = pair.ends[0][0] !== pair.ends[1][0];
  const holder = pair.rivals.find(([side, rival, , , isLinked]) => isLinked && isAcross && rival[0] === pair.ends[1 - side][0]);
  if (holder && !pair.linked) warnOfDisplacing(yes, holder[1][1]);
  pair.rivals.forEach((rival, n) => addRival(card, pair, rival, n + 1));
}

// Choosing a rival is a Yes to it, and a No to the pair whose place it takes.
function addRival(card, pair, [side, rival, probability, distance, isLinked], key) {
  const [own, other] = [pair.ends[side], pair.ends[1 - side]], how = isLinked ? "is linked to" : "may also be";
  const who = own[0] === other[0] ? ["The first", "The second"][side] : `The one in ${own[0]}`;
  const line = add(card, "p", `${who} ${how} “${rival[1]}” in ${rival[0]}: ${apart(distance)}, ${percent(probability)} `, { className: "quiet" });
  if (rival[0] !== other[0]) return;
  const isChosen = () => answers.of([own, rival]) === 1 && answers.of(pair.ends) === 0;
  addButton(line, `${key}`, `${key}: That one instead`, isChosen, () => {
    const takesBack = isChosen();
    answers.set([own, rival], takesBack ? undefined : 1);
    answers.set(pair.ends, takesBack ? undefined : 0);
  });
}

function addChange([spot, columns]) {
  const card = addCard("changes", [spot]);
  add(card, "strong", spot[1] || "(no name)", { dir: "auto" });
  const table = add(card, "table");
  addRow(table, "th", ["", ...about.sources]);
  columns.forEach((cells) => addRow(table, "td", cells));
}

function addUnmatched({ end, row, details, why, choices }) {
  const card = addCard("unmatched", [end], choices.map((choice) => choice.end));
  add(card, "strong", end[1] || "(no name)", { dir: "auto" });
  add(card, "p", [details, `${end[0]}, row ${number(row)}`].filter(Boolean).join(" · "), { className: "quiet", dir: "auto" });
  if (why) add(card, "p", why);
  choices.forEach((choice, n) => {
    const ends = [end, choice.end], line = add(card, "div");
    const button = addButton(line, `${n + 1}`, `${n + 1}: It is “${choice.end[1]}”`, () => answers.of(ends) === 1, () => answers.toggle(ends, 1));
    const chance = choice.probability < 0.01 ? "under 1%" : percent(choice.probability);
    add(line, "span", [choice.details, apart(choice.distance), chance].filter(Boolean).join(", "), { className: "quiet" });
    if (choice.holder !== null) warnOfDisplacing(button, choice.holder);
  });
}

function showAnswers() {
  const count = answers.given.size;
  pressed.forEach((isPressed, button) => button.setAttribute("aria-pressed", isPressed()));
  isSaved = byId("save").disabled = count === 0;
  byId("status").textContent = count ? `${number(count)} answered. Save them for the next run.` : "Answer any pairs, then save.";
}

// An apostrophe keeps a spreadsheet from reading text as a formula. quadsky takes it off again.
function cell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(/^(?=[-=+@])/, "'").replaceAll('"', '""')}"`;
}

// The file also holds the decisions that this run was given, so it can take that file's place.
function save() {
  const isWhole = decisions.rows.length === decisions.total;
  const header = "source_a,id_a,name_a,lon_a,lat_a,source_b,id_b,name_b,lon_b,lat_b,match";
  const lines = [...(isWhole ? decisions.rows : []), ...answers.rows()].map((row) => row.map(cell).join(","));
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

function filter() {
  const wanted = byId("filter").value.toLocaleLowerCase();
  for (const card of document.querySelectorAll("article")) card.hidden = !card.textContent.toLocaleLowerCase().includes(wanted);
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const cards = [...document.querySelectorAll("section:not([hidden]) article:not([hidden])")];
  if (event.target === byId("filter")) {
    if (event.key === "Enter" || event.key === "Escape") (cards[0] ?? byId("save")).focus();
    return;
  }
  const at = cards.findIndex((card) => card.classList.contains("current")), key = event.key.toLowerCase();
  const actions = {
    j: () => cards[at + 1]?.focus(),
    k: () => cards[at - 1]?.focus(),
    d: () => showList("doubtful"),
    u: () => showList("unmatched"),
    s: () => byId("save").click(),
    "/": () => byId("filter").focus(),
  };
  const button = [...(cards[at]?.querySelectorAll("button") ?? [])].find((each) => each.dataset.key === key);
  if (button) button.click();
  else if (key in actions) actions[key]();
  else return;
  event.preventDefault();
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
unmatched.rows.forEach(addUnmatched);
changes.rows.forEach(addChange);
byId("show-changes").hidden = !about.isDiff;
showList(changes.total ? "changes" : doubtful.total || !unmatched.total ? "doubtful" : "unmatched");
for (const [mark, text, colour] of [...about.sources.slice(0, 8).map((name) => ["●", name, map.colour(name)]), ["━", "linked", LINK], ["━", "doubtful", DOUBT]]) {
  const line = add(byId("legend"), "div");
  add(line, "span", `${mark} `).style.color = colour;
  add(line, "span", text);
}
if (links.rows.length < links.total || points.rows.length < points.total) add(byId("legend"), "div", "The map shows a sample.");
showAnswers();
byId("filter").oninput = filter;
document.onkeydown = onKey;
byId("save").onclick = save;
byId("in").onclick = () => map.zoom(2);
byId("out").onclick = () => map.zoom(0.5);
byId("all").onclick = () => map.showAll();
window.onbeforeunload = (event) => { if (!isSaved && !answers.isKept) event.preventDefault(); };
map.draw();
map.showAll();
