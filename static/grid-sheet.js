// The cells of a grid, and every change to them. It knows nothing of the page.

const LOCKED = "_locked";
const UNDO_STEPS = 100;

const plain = (text) => text.trim().toLowerCase().replace(/\s+/g, " ");

// Tab-separated text as spreadsheets copy it: a cell with a tab, a quote or a line is quoted.
export function readBlock(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;
  text = text.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  for (;;) {
    const [, quoted, bare, end] = cell.exec(text);
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).replace(/\s*[\n\t]\s*/g, " ").trim());
    if (end === "") return rows;
    if (end === "\n") rows.push([]);
  }
}

export class Sheet {
  // Rows are never changed in place, so a step of undo is only a copy of the list.
  #past = [];
  #future = [];

  constructor(layout, rows) {
    this.columns = layout.columns;
    this.disabled = layout.disabled;
    this.growable = !layout.fixed && !layout.disabled;
    this.maxRows = layout.maxRows;
    this.rows = rows.map((cells) => ({ cells, problems: {} }));
    for (const [row, name, message] of layout.problems) {
      if (this.rows[row]) this.rows[row].problems[name] = message;
    }
    this.grow(Math.max(layout.minRows, 1));
  }

  get canUndo() { return this.#past.length > 0; }

  toJSON() { return this.rows.map((row) => row.cells); }

  // A stored number stays a number until it is typed over.
  value(row, column) {
    const { cells } = this.rows[row];
    const { name } = this.columns[column];
    return Object.hasOwn(cells, name) ? cells[name] : "";
  }

  text(row, column) {
    const value = this.value(row, column) ?? "";
    return Array.isArray(value) ? value.join("  ") : String(value);
  }

  problem(row, column) {
    const { problems } = this.rows[row];
    const { name } = this.columns[column];
    return Object.hasOwn(problems, name) ? problems[name] : problems[""];
  }

  locked(row, column) {
    const { name, read_only: readOnly } = this.columns[column];
    return this.disabled || readOnly || Boolean(this.rows[row].cells[LOCKED]?.includes?.(name));
  }

  set(row, column, value) {
    if (this.locked(row, column)) return;
    const { name, choices } = this.columns[column];
    const choice = typeof value === "string" && (
      choices.find(([key]) => key === value)
      ?? choices.find((pair) => pair.some((text) => plain(text) === plain(value))));
    const cells = { ...this.rows[row].cells, [name]: choice ? choice[0] : value };
    const problems = { ...this.rows[row].problems };
    if (value === "") delete cells[name];
    delete problems[name];
    delete problems[""];
    this.rows[row] = { cells, problems };
  }

  grow(count) {
    while (this.growable && this.rows.length < Math.min(count, this.maxRows)) {
      this.rows.push({ cells: {}, problems: {} });
    }
  }

  remove(first, last) {
    this.rows.splice(first, last - first + 1);
    this.grow(1);
  }

  // Returns what to tell the user, and whether any of the block was left out.
  paste(block, top, left) {
    const named = this.#columnsNamed(block[0]);
    if (named && block.length > 1) block = block.slice(1);
    const last = this.columns.length - 1;
    this.grow(top + block.length);
    let lost = 0;
    block.forEach((cells, down) => {
      const row = top + down;
      // Replicates copied from several columns all belong in a last column of several numbers.
      if (!named && this.columns[last].kind === "numbers" && left + cells.length > last) {
        cells = [...cells.slice(0, last - left), cells.slice(last - left).join("  ").trim()];
      }
      cells.forEach((text, across) => {
        const column = named ? named[across] ?? -1 : left + across;
        const inside = row < this.rows.length && column >= 0 && column <= last;
        if (inside && !this.locked(row, column)) this.set(row, column, text);
        else if (text && !(inside && plain(text) === plain(this.text(row, column)))) lost += 1;
      });
    });
    const pasted = `Pasted ${block.length} ${block.length === 1 ? "row" : "rows"}${named ? ", by their headings" : ""}.`;
    const leftOut = ` ${lost} of the cells fell outside the table or on read-only cells, and ${lost === 1 ? "was" : "were"} left out. Check that the rest is in the right place.`;
    return { message: pasted + (lost ? leftOut : ""), lost: lost > 0 };
  }

  // A block that was copied with its headings goes to the columns that they name.
  #columnsNamed(headings) {
    const found = headings.map((text) => this.columns.findIndex(
      ({ heading, label, group }) => plain(text) === plain(heading) || plain(text) === plain(`${group} ${label}`)));
    const known = found.filter((column) => column >= 0);
    const mostly = known.length * 2 > headings.filter(Boolean).length;
    return mostly && new Set(known).size === known.length ? found : null;
  }

  remember() {
    this.#past = [...this.#past.slice(1 - UNDO_STEPS), [...this.rows]];
    this.#future = [];
  }

  undo() { this.#step(this.#past, this.#future); }

  redo() { this.#step(this.#future, this.#past); }

  #step(from, to) {
    if (!from.length) return;
    to.push(this.rows);
    this.rows = from.pop();
  }
}
