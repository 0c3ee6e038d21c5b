// Draws a sheet. Of a long one, only the rows near the view exist on the page.

const ROW_HEIGHT = 30; // as --row in grid.css
const DRAW_ALL_CELLS = 1500;
const SPARE_ROWS = 10;
const WIDTHS = { text: 18, number: 12, numbers: 34, date: 13, choice: 18 };

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value || value === 0) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children);
  return node;
}

export class Table {
  #drawn = new Map();
  #above = element("tr", { "aria-hidden": "true" });
  #below = element("tr", { "aria-hidden": "true" });

  constructor(sheet, id, label) {
    this.sheet = sheet;
    this.id = id;
    const { columns } = sheet;
    // In a wide table, the column that names the rows stays in view.
    this.pinned = columns.length > 6 && columns[0].kind === "text" && !columns[0].group;
    const characters = columns.map((column) => column.width || WIDTHS[column.kind]);
    const end = sheet.growable ? ["2rem"] : [];
    const widths = ["var(--gutter)", ...characters.map((count) => `${count}ch + 1px`), ...end];
    // Summed here, because a browser drops a calc() of more than a hundred terms.
    const total = ["var(--gutter)", `${characters.reduce((sum, count) => sum + count)}ch + ${columns.length}px`, ...end];
    this.head = element("thead", {}, ...this.#headings());
    this.body = element("tbody", {}, this.#above, this.#below);
    const sizes = element("colgroup", {}, ...widths.map((width) => element("col", { style: `width: calc(${width})` })));
    this.table = element("table", { "aria-label": label, style: `width: calc(${total.join(" + ")})` }, sizes, this.head, this.body);
    const lists = columns.flatMap(({ suggestions }, index) => (suggestions.length
      ? element("datalist", { id: `${id}-list-${index}` }, ...suggestions.map((value) => element("option", { value })))
      : []));
    this.view = element("div", { class: "grid-view" }, this.table, ...lists);
    this.view.style.setProperty("--pinned", `calc(${widths.slice(0, this.pinned ? 2 : 1).join(" + ")})`);
    this.view.addEventListener("scroll", () => this.#fill());
  }

  #headings() {
    const { columns, growable } = this.sheet;
    const corner = () => element("td", { class: "pin" });
    const end = () => (growable ? [element("td")] : []);
    const names = columns.map(({ label, unit, kind, help }, index) => element(
      "th",
      { scope: "col", title: help, class: `${kind === "number" ? "num" : ""} ${this.pinned && !index ? "pin" : ""}` },
      label, ...(unit ? [" ", element("span", { class: "unit" }, `(${unit})`)] : []),
    ));
    const rows = [element("tr", {}, corner(), ...names, ...end())];
    if (!columns.some((column) => column.group)) return rows;
    const groups = [];
    columns.forEach(({ group }, index) => {
      if (group && group === columns[index - 1]?.group) groups.at(-1).colSpan += 1;
      else if (group) groups.push(element("th", { scope: "colgroup" }, element("span", {}, group)));
      else groups.push(element("td", { class: this.pinned && !index && "pin" }));
    });
    return [element("tr", {}, corner(), ...groups, ...end()), ...rows];
  }

  // The row and column of a control, or null for anything else.
  position(node) {
    const cell = node.closest?.("td[data-column]");
    return cell && this.body.contains(cell) ? [Number(cell.parentNode.dataset.row), Number(cell.dataset.column)] : null;
  }

  control(row, column) { return this.#drawn.get(row)?.cells[column + 1].firstChild; }

  // Scrolls a cell clear of the sticky heads, and returns its control.
  reveal(row, column) {
    const { view } = this;
    const bottom = this.head.offsetHeight + (row + 1) * ROW_HEIGHT - view.clientHeight;
    view.scrollTop = Math.min(Math.max(view.scrollTop, bottom), row * ROW_HEIGHT);
    this.#fill();
    const control = this.control(row, column);
    const cell = control.parentNode;
    const pins = [...cell.parentNode.querySelectorAll(".pin")].reduce((sum, pin) => sum + pin.offsetWidth, 0);
    if (cell.matches(".pin") || !column) view.scrollLeft = 0;
    else view.scrollLeft = Math.min(Math.max(view.scrollLeft, cell.offsetLeft + cell.offsetWidth - view.clientWidth), cell.offsetLeft - pins);
    return control;
  }

  // `state` says which cell is current and which are chosen.
  update(state) {
    this.state = state;
    this.table.setAttribute("aria-rowcount", this.sheet.rows.length + this.head.rows.length);
    this.#fill();
    for (const row of this.#drawn.keys()) this.#write(row);
  }

  #fill() {
    const { rows, columns } = this.sheet;
    let [first, end] = [0, rows.length];
    if (rows.length * columns.length > DRAW_ALL_CELLS) {
      const inView = Math.ceil(Math.min(innerHeight, 700) / ROW_HEIGHT);
      end = Math.min(rows.length, Math.floor(this.view.scrollTop / ROW_HEIGHT) + inView + SPARE_ROWS);
      first = Math.max(0, end - inView - 2 * SPARE_ROWS);
    }
    for (const [row, line] of this.#drawn) {
      if (row >= first && row < end) continue;
      this.#drawn.delete(row);
      line.remove();
    }
    let before = this.#above;
    for (let row = first; row < end; row += 1) {
      if (!this.#drawn.has(row)) {
        this.#drawn.set(row, this.#line(row));
        this.#write(row);
        before.after(this.#drawn.get(row));
      }
      before = this.#drawn.get(row);
    }
    this.#above.style.height = `${first * ROW_HEIGHT}px`;
    this.#below.style.height = `${(rows.length - end) * ROW_HEIGHT}px`;
    // With its current cell scrolled away, the table must still be within reach of the keyboard.
    this.view.tabIndex = this.#drawn.has(this.state.current[0]) ? -1 : 0;
  }

  #line(row) {
    const cells = this.sheet.columns.map((column, index) => {
      const label = { "aria-label": `${column.heading}, row ${row + 1}` };
      const control = column.kind === "choice" ? element("select", label) : element("input", {
        ...label, type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false",
        placeholder: column.placeholder, list: column.suggestions.length > 0 && `${this.id}-list-${index}`,
      });
      const classes = `${column.kind === "number" ? "num" : ""} ${this.pinned && !index ? "pin" : ""}`;
      return element("td", { "data-column": index, class: classes }, control);
    });
    if (this.sheet.growable) {
      const name = `Remove row ${row + 1}`;
      cells.push(element("td", {}, element("button", { type: "button", class: "remove", tabindex: -1, "aria-label": name, title: name }, "×")));
    }
    const place = { "data-row": row, "aria-rowindex": row + 1 + this.head.rows.length };
    return element("tr", place, element("th", { scope: "row", class: "pin" }, `${row + 1}`), ...cells);
  }

  #write(row) {
    const { sheet, state } = this;
    sheet.columns.forEach((column, index) => {
      const control = this.control(row, index);
      const text = sheet.text(row, index);
      const locked = sheet.locked(row, index);
      const problem = sheet.problem(row, index);
      if (column.kind === "choice") offer(control, column, text, locked);
      else if (control.readOnly !== locked) control.readOnly = locked;
      if (control.value !== text) control.value = text;
      put(control, "tabindex", state.current[0] === row && state.current[1] === index ? "0" : "-1");
      put(control, "aria-invalid", problem ? "true" : null);
      put(control, "title", problem ?? null);
      control.parentNode.classList.toggle("locked", locked);
      control.parentNode.classList.toggle("chosen", state.chosen(row, index));
    });
  }
}

function put(node, name, value) {
  if (value === null) node.removeAttribute(name);
  else if (node.getAttribute(name) !== value) node.setAttribute(name, value);
}

// What was pasted stays on offer even if it is not on the list, so that nothing is lost.
function offer(select, column, text, locked) {
  let choices = column.choices.some(([key]) => key === "") ? column.choices : [["", column.placeholder], ...column.choices];
  const stray = !choices.some(([key]) => key === text);
  if (stray) choices = [...choices, [text, text]];
  if (locked) choices = choices.filter(([key]) => key === text);
  const offered = stray || locked ? `${locked} ${text}` : "all";
  if (select.dataset.offered === offered) return;
  select.dataset.offered = offered;
  select.replaceChildren(...choices.map(([key, label]) => new Option(label, key)));
}
