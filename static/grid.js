// <data-grid>: the keyboard, mouse and clipboard of labunc/web/grid.py.

import { Sheet, readBlock } from "./grid-sheet.js";
import { Table, element } from "./grid-table.js";

const PAGE = 15;
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-PAGE, 0], PageDown: [PAGE, 0] };
const KEYS = [
  ["Arrows, Tab, Enter", "move; with Ctrl, arrows go to the edge"],
  ["Shift + arrows or click", "choose a block, to copy or delete"],
  ["Ctrl + V", "paste a block from a spreadsheet, with or without its headings"],
  ["Ctrl + D", "fill down"],
  ["Ctrl + Z, Ctrl + Y", "undo, redo"],
  ["F2, Esc", "edit within the cell, take the edit back"],
  ["Esc, then Tab", "leave the table"],
];

const clamp = (number, count) => Math.max(0, Math.min(number, count - 1));

class DataGrid extends HTMLElement {
  current = [0, 0];
  anchor = [0, 0];
  typing = false; // the current cell has been typed in, and undo knows of it
  editing = false; // left and right move the caret, not the cell

  connectedCallback() {
    if (this.sheet) return;
    const layout = JSON.parse(this.dataset.layout);
    this.field = this.querySelector("input[type=hidden]");
    this.sheet = new Sheet(layout, JSON.parse(this.field.value));
    this.table = new Table(this.sheet, this.id, layout.label);
    this.unsaved = layout.unsaved;
    this.append(this.table.view, this.tools());
    const { view } = this.table;
    view.addEventListener("focusin", (event) => this.entered(event));
    view.addEventListener("mousedown", (event) => this.pressed(event));
    view.addEventListener("input", (event) => this.typed(event));
    view.addEventListener("keydown", (event) => this.keyed(event));
    view.addEventListener("click", ({ target }) => {
      const row = Number(target.closest("button.remove")?.closest("tr").dataset.row);
      if (row >= 0) this.removeRows(row, row);
    });
    this.draw();
    if (layout.problems.length && !document.activeElement.matches("[aria-invalid]")) this.nextProblem(-1);
  }

  tools() {
    const button = (text, act) => {
      const node = element("button", { type: "button", class: "small" }, text);
      node.addEventListener("click", act);
      return node;
    };
    const rows = [
      button("Add row", () => this.addRow(0)),
      button("Remove row", () => this.removeRows(this.block.top, this.block.bottom)),
    ];
    this.undoButton = button("Undo", () => this.travel(() => this.sheet.undo()));
    this.problemButton = button("Next marked cell", () => this.nextProblem(this.index));
    this.status = element("span", { role: "status" });
    const keys = element("details", {}, element("summary", {}, "Keys"), element("dl", { class: "facts" },
      ...KEYS.flatMap(([key, does]) => [element("dt", {}, key), element("dd", {}, does)])));
    return element("div", { class: "grid-tools", hidden: this.sheet.disabled },
      ...(this.sheet.growable ? rows : []), this.undoButton, this.problemButton, this.status, keys);
  }

  get index() { return this.current[0] * this.sheet.columns.length + this.current[1]; }

  get block() {
    const [rows, columns] = [0, 1].map((axis) => [this.current[axis], this.anchor[axis]].sort((a, b) => a - b));
    const several = rows[0] < rows[1] || columns[0] < columns[1];
    return { top: rows[0], bottom: rows[1], left: columns[0], right: columns[1], several };
  }

  eachChosen(act) {
    const { top, bottom, left, right } = this.block;
    for (let row = top; row <= bottom; row += 1) {
      for (let column = left; column <= right; column += 1) act(row, column);
    }
  }

  draw() {
    const { top, bottom, left, right, several } = this.block;
    const chosen = (row, column) => several && row >= top && row <= bottom && column >= left && column <= right;
    this.table.update({ current: this.current, chosen });
    this.undoButton.disabled = !this.sheet.canUndo;
    this.problemButton.hidden = !this.sheet.rows.some((row) => Object.keys(row.problems).length);
    const problem = this.sheet.rows.length && this.sheet.problem(...this.current);
    const hint = this.sheet.columns[this.current[1]].help || "Type, or paste a block from a spreadsheet.";
    this.say(problem || hint, Boolean(problem));
  }

  say(text, problem) {
    if (this.status.textContent !== text) this.status.textContent = text;
    this.status.classList.toggle("problem", problem);
  }

  store() {
    this.field.value = JSON.stringify(this.sheet);
    this.unsaved = true;
  }

  // A change to more than the cell being typed in.
  change(act) {
    this.sheet.remember();
    return this.travel(act);
  }

  travel(act) {
    const outcome = act();
    this.store();
    this.go(...this.current);
    this.field.dispatchEvent(new Event("change", { bubbles: true }));
    return outcome;
  }

  go(row, column, extend = false) {
    this.current = [clamp(row, this.sheet.rows.length), clamp(column, this.sheet.columns.length)];
    if (!extend) this.anchor = this.current;
    this.typing = false;
    this.editing = false;
    this.draw();
    const control = this.table.reveal(...this.current);
    control.focus();
    control.select?.();
  }

  addRow(column) {
    this.sheet.grow(this.sheet.rows.length + 1);
    this.go(this.sheet.rows.length - 1, column);
  }

  removeRows(first, last) {
    this.current = [first, this.current[1]];
    this.change(() => this.sheet.remove(first, last));
  }

  nextProblem(after) {
    const width = this.sheet.columns.length;
    const count = this.sheet.rows.length * width;
    for (let step = 1; step <= count; step += 1) {
      const cell = [Math.floor(((after + step) % count) / width), (after + step) % width];
      if (this.sheet.problem(...cell)) return this.go(...cell);
    }
  }

  entered({ target }) {
    if (target === this.table.view && target.matches(":focus-visible")) return this.go(...this.current);
    const cell = this.table.position(target);
    if (!cell || String(cell) === String(this.current)) return;
    this.current = this.anchor = cell;
    this.typing = this.editing = false;
    this.draw();
  }

  // The first click chooses a cell, as in a spreadsheet; a second one places the caret.
  pressed(event) {
    const cell = this.table.position(event.target);
    if (!cell || event.button) return;
    this.tabbedFrom = null;
    const again = event.target === document.activeElement && !this.block.several;
    if (again || (event.target.matches("select") && !event.shiftKey)) {
      this.editing = true;
      return;
    }
    event.preventDefault();
    this.go(...cell, event.shiftKey);
  }

  typed({ target }) {
    const cell = this.table.position(target);
    if (!this.typing) this.sheet.remember();
    this.typing = true;
    this.anchor = this.current;
    this.sheet.set(...cell, target.value);
    this.store();
    this.draw();
  }

  keyed(event) {
    if (!this.table.position(event.target) || event.isComposing || event.altKey || !event.key) return;
    if (this.moved(event) || this.commanded(event)) event.preventDefault();
    if (event.key !== "Shift") this.leaving = event.key === "Escape";
  }

  moved({ key, shiftKey, ctrlKey, metaKey, target }) {
    const [row, column] = this.current;
    const { rows, columns, growable } = this.sheet;
    if (key === "Tab") {
      const next = this.index + (shiftKey ? -1 : 1);
      if (this.leaving || next < 0 || next >= rows.length * columns.length) return false;
      this.tabbedFrom = next % columns.length && !shiftKey ? this.tabbedFrom ?? column : null;
      this.go(Math.floor(next / columns.length), next % columns.length);
      return true;
    }
    if (key === "Enter") {
      // After a row typed with Tab, Enter returns to the column in which it began.
      const start = this.tabbedFrom ?? column;
      if (!shiftKey && row === rows.length - 1 && growable) this.addRow(start);
      else this.go(row + (shiftKey ? -1 : 1), start);
    } else if (key in STEPS) {
      const [down, across] = STEPS[key].map((step) => step * (ctrlKey || metaKey ? 1e6 : 1));
      if (across && this.editing && target.matches("input")) return false;
      this.go(row + down, column + across, shiftKey);
    } else if ((key === "Home" || key === "End") && !this.editing && !this.typing) {
      const edge = key === "Home" ? 0 : Infinity;
      this.go(ctrlKey || metaKey ? edge : row, edge, shiftKey);
    } else {
      return false;
    }
    this.tabbedFrom = null;
    return true;
  }

  commanded({ key, shiftKey, ctrlKey, metaKey, target }) {
    const { sheet } = this;
    const { top, several } = this.block;
    const command = ctrlKey || metaKey ? key.toLowerCase() : "";
    if (sheet.disabled) return false;
    if (key === "F2") {
      this.editing = true;
      target.setSelectionRange?.(target.value.length, target.value.length);
    } else if (command === "y" || (command === "z" && shiftKey)) {
      this.travel(() => sheet.redo());
    } else if ((command === "z" && sheet.canUndo) || (key === "Escape" && this.typing)) {
      this.travel(() => sheet.undo());
    } else if (command === "d") {
      const source = several ? top : Math.max(top - 1, 0);
      this.change(() => this.eachChosen((row, column) => sheet.set(row, column, sheet.value(source, column))));
    } else if ((key === "Delete" || key === "Backspace") && (several || target.matches("select"))) {
      this.change(() => this.eachChosen((row, column) => sheet.set(row, column, "")));
    } else {
      return false;
    }
    return true;
  }

  paste(event) {
    const text = event.clipboardData.getData("text/plain");
    const block = readBlock(text);
    const single = block.length === 1 && block[0].length === 1;
    if (!text || this.sheet.disabled || (single && (this.editing || this.typing))) return;
    event.preventDefault();
    if (single) return this.change(() => this.eachChosen((row, column) => this.sheet.set(row, column, block[0][0])));
    const { top, left } = this.block;
    const { message, lost } = this.change(() => this.sheet.paste(block, top, left));
    this.say(message, lost);
  }

  copy(event) {
    const { top, several } = this.block;
    if (!several && document.activeElement.matches("input")) return;
    const lines = [];
    this.eachChosen((row, column) => (lines[row - top] ??= []).push(this.sheet.text(row, column)));
    event.clipboardData.setData("text/plain", lines.map((cells) => cells.join("\t")).join("\n"));
    event.preventDefault();
  }

  cut(event) {
    this.copy(event);
    if (event.defaultPrevented) this.change(() => this.eachChosen((row, column) => this.sheet.set(row, column, "")));
  }
}

customElements.define("data-grid", DataGrid);

// A list box gets no clipboard events of its own, so they are taken from the document.
for (const name of ["paste", "copy", "cut"]) {
  document.addEventListener(name, (event) => {
    const grid = document.activeElement.closest("data-grid");
    if (grid?.table.position(document.activeElement)) grid[name](event);
  });
}

let submitted = null;
addEventListener("submit", (event) => { submitted = event.defaultPrevented ? null : event.target; });
addEventListener("beforeunload", (event) => {
  const grids = [...document.querySelectorAll("data-grid")];
  if (grids.some((grid) => grid.unsaved && grid.field.form !== submitted)) event.preventDefault();
  submitted = null;
});
