// The sortable, filterable table. Rows are drawn a page at a time, which keeps a large project quick.
const FIRST_ROWS = 25;
const MORE_ROWS = 250;
const table = document.getElementById("modules");
const filter = document.getElementById("filter");
const more = document.getElementById("more");

// The cells are those of the text report. They sort by their last number, so a range sorts by its upper end.
const lastNumber = (text) => Number(text.replaceAll(",", "").match(/[\d.]+(?=%?$)/)?.[0] ?? -1);
const firstRange = data.header.indexOf(data.range);
const columns = data.header.map((title, at) => ({
  title: title || "!",
  key: ({ cells }) => (at && title ? lastNumber(cells[at]) : cells[at]),
  cell: ({ cells }) => (at ? cells[at] : link(cells[at], null)),
  className: !at ? "text" : !title ? "mark" : [firstRange - 1, firstRange].includes(at) || title === "Untested" ? "" : "wide",
}));
const view = { column: columns[firstRange - 1], descending: true, rows: FIRST_ROWS, folder: "" };

const lead = view.column.title === "Left" ? "residual" : "forecast";
const widest = data.modules.reduce((most, module) => Math.max(most, module[lead].upper), 1e-9);
const along = (value) => `${(100 * value) / widest}%`;
const bar = ({ [lead]: { value, lower, upper } }) =>
  element(
    "div",
    { className: "bar" },
    element("i", { style: `left:${along(lower)};width:${along(upper - lower)}` }),
    element("b", { style: `left:${along(value)}` }),
  );
view.column.key = (module) => module[lead].value;
columns.splice(firstRange + 1, 0, { cell: bar, className: "wide" });
if (data.header.at(-1) === "") columns.splice(1, 0, columns.pop());
if (data.modules.some(({ complexity }) => complexity != null)) {
  const key = ({ complexity }) => complexity;
  columns.push({ title: "Complexity", key, cell: (module) => whole(key(module)), className: "wide" });
}

function moduleRow(module) {
  const cells = columns.map(({ className, cell }) => element("td", { className }, cell(module)));
  return element("tr", { onclick: () => openModule(module) }, ...cells);
}

function drawTable() {
  const wanted = filter.value.trim().toLowerCase();
  const keys = new Map(data.modules.map((module) => [module, view.column.key(module) ?? -1]));
  const matching = data.modules
    .filter(({ name }) => name.startsWith(view.folder) && name.toLowerCase().includes(wanted))
    .sort((a, b) => (view.descending ? -1 : 1) * ((keys.get(a) > keys.get(b)) - (keys.get(a) < keys.get(b))));
  const shown = matching.slice(0, view.rows);
  table.tBodies[0].replaceChildren(...shown.map(moduleRow));
  for (const column of columns) {
    column.heading.ariaSort = column === view.column ? (view.descending ? "descending" : "ascending") : null;
  }
  const place = view.folder && ` in ${view.folder}`;
  document.getElementById("shown").textContent = `${whole(shown.length)} of ${whole(matching.length)} shown${place}`;
  more.hidden = shown.length === matching.length;
  more.textContent = `Show ${Math.min(MORE_ROWS, matching.length - shown.length)} more`;
}

function changeView(changes) {
  Object.assign(view, changes);
  drawTable();
}

for (const column of columns) {
  const onclick = () => changeView({ column, descending: column === view.column ? !view.descending : column !== columns[0] });
  const label = column.key ? element("button", { type: "button", onclick }, column.title) : "";
  column.heading = element("th", { scope: "col", className: column.className }, label);
  table.tHead.rows[0].append(column.heading);
}
filter.oninput = () => changeView({ rows: FIRST_ROWS });
more.onclick = () => changeView({ rows: view.rows + MORE_ROWS });
drawTable();
