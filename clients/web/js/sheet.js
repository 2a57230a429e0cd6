// The sheet as it stands in the file, with what each row and column was taken for.
// It is one stop for Tab. The arrow keys move in it, and Enter edits a cell.
import { fill, h } from "./dom.js";
import { withKey } from "./focus.js";
import { number } from "./words.js";

const ROLES = {
  DATA: "",
  HEADER: "Header",
  OUTSIDE: "Outside",
  SKIPPED: "Left out",
  SECTION: "Heading",
  WEIGHTS: "Weights",
  GOALS: "Goals",
  UNITS: "Units",
  SUMMARY: "Summary",
  PROBABILITIES: "Probabilities",
};
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const ROWS_AT_ONCE = 100;
// A preview has at least so many rows, if the sheet does. A gap among them is only empty rows.
const FIRST_ROWS = 40;

const roleOf = ({ role }) => role.replace("LINE_ROLE_", "");
const kind = (line) => (roleOf(line) === "DATA" ? "" : `.as-${roleOf(line).toLowerCase()}`);
const label = (line) => [line.label, " ", h("small", ROLES[roleOf(line)])];

export class Sheet {
  element = h(".as-read", { hidden: true });
  #edits;
  #preview;
  #faulty = [];
  #current;
  #editor;

  constructor(edits) {
    this.#edits = edits;
    this.element.addEventListener("keydown", (event) => this.#onKey(event));
    this.element.addEventListener(
      "focusin",
      ({ target }) => target.dataset.key && this.#rove(target),
    );
  }

  /** A cell's text, if its row is on show. */
  textAt(address) {
    return withKey(this.element, address)?.dataset.text;
  }

  /** Marks these cells, and brings the first into view. */
  mark(addresses) {
    this.#faulty = addresses;
    for (const cell of this.element.querySelectorAll("[data-text]"))
      cell.ariaInvalid = addresses.includes(cell.dataset.key) ? "true" : null;
    const first = this.element.querySelector("[aria-invalid]");
    const { clientWidth, clientHeight } = this.element;
    if (first)
      this.element.scrollTo(
        first.offsetLeft + first.offsetWidth + 16 - clientWidth,
        first.offsetTop - clientHeight / 2,
      );
  }

  show(preview) {
    const { sheetRows = [], sheetColumns = [], lastRow } = (this.#preview = preview) ?? {};
    const [hadFocus, typed] = [this.element.contains(document.activeElement), this.#editor?.value];
    const { scrollLeft, scrollTop } = this.element;
    const head = sheetColumns.map((column) => h("th", { scope: "col" }, label(column)));
    const numbers = [...sheetRows.map((row) => Number(row.label)), lastRow + 1];
    const rows = sheetRows.map((row, n) => [
      this.#row(row),
      n + 1 >= FIRST_ROWS && this.#gap(numbers[n] + 1, numbers[n + 1] - 1),
    ]);
    this.#editor = undefined;
    this.element.hidden = !rows.length;
    fill(
      this.element,
      h(
        "table",
        { role: "grid", "aria-label": "The sheet as it was read" },
        h("thead", h("tr", h("th", { scope: "col" }, h("span.unseen", "Row")), head)),
        h("tbody", rows),
      ),
    );
    this.element.scrollTo(scrollLeft, scrollTop);
    const stop = withKey(this.element, this.#current) ?? this.element.querySelector("[data-key]");
    if (!stop) return;
    this.#rove(stop);
    if (typed !== undefined) this.#edit(stop, typed);
    else if (hadFocus) stop.focus({ preventScroll: true });
  }

  #row(row) {
    const cells = row.cells.map((text, n) => {
      const column = this.#preview.sheetColumns[n];
      // The names of a Parquet or JSON file's columns are in no cell.
      if (!row.label) return h("td", h("bdi", text));
      const address = column.label + row.label;
      const cell = h(
        `td${kind(column)}${this.#edits.isCorrected(address) ? ".corrected" : ""}`,
        {
          tabindex: -1,
          title: text.length > 20 && text,
          "data-key": address,
          "data-text": text,
          "aria-invalid": this.#faulty.includes(address) && "true",
          onclick: () => cell.contains(this.#editor ?? null) || this.#edit(cell),
        },
        h("bdi", text),
      );
      return cell;
    });
    return h(
      `tr${kind(row)}`,
      h("th", { scope: "row" }, h("label", this.#tick(row), label(row))),
      cells,
    );
  }

  #tick(row) {
    const { sheetRows, transposed } = this.#preview;
    const header = Number(sheetRows.find((line) => roleOf(line) === "HEADER")?.label ?? 0);
    const [place, role] = [Number(row.label), roleOf(row)];
    const isSettled = place < header || role === "HEADER" || (transposed && role !== "DATA");
    if (isSettled && !this.#edits.isOverruled(place)) return h("span.no-tick");
    return h("input", {
      type: "checkbox",
      tabindex: -1,
      checked: role === "DATA",
      "data-key": `row ${place}`,
      "aria-label": `Count row ${place}`,
      onchange: ({ target }) => this.#edits.setCounted(place, target.checked),
    });
  }

  /** Rows that the preview passed over. Those that were asked for and did not come are empty. */
  #gap(first, last) {
    while (first <= last && this.#edits.wasAskedFor(first)) first++;
    if (first > last || !this.#edits.canAskForMore) return false;
    const count = Math.min(last - first + 1, ROWS_AT_ONCE);
    const onclick = () => {
      this.#current = `row ${first}`;
      this.#edits.showRows(Array.from({ length: count }, (_, n) => first + n));
    };
    const text =
      count > 1 ? `rows ${number(first)} to ${number(first + count - 1)}` : `row ${first}`;
    const button = h(
      "button.quiet",
      { type: "button", tabindex: -1, "data-key": `gap ${first}`, onclick },
      `Show ${text}`,
    );
    return h("tr.gap", h("td", { colspan: this.#preview.sheetColumns.length + 1 }, button));
  }

  #rove(stop) {
    this.element.querySelector("[tabindex='0']")?.setAttribute("tabindex", -1);
    stop.tabIndex = 0;
    this.#current = stop.dataset.key;
  }

  #onKey(event) {
    const { target, key } = event;
    if (!target.dataset.key) return;
    if (MOVES[key]) this.#neighbour(target.closest("td, th"), ...MOVES[key])?.focus();
    else if (!["Enter", "F2"].includes(key) || target.matches("button")) return;
    else if (target.matches("td")) this.#edit(target);
    else target.click();
    event.preventDefault();
  }

  #neighbour(cell, down, across) {
    const row = cell.closest("tbody").rows[cell.parentElement.sectionRowIndex + down];
    const next = row?.cells[cell.cellIndex + across] ?? (down ? row?.cells[0] : null);
    return next?.matches("[data-key]")
      ? next
      : (next?.querySelector("[data-key]") ?? (down ? row?.querySelector("[data-key]") : null));
  }

  #edit(cell, typed) {
    const { key: address, text } = cell.dataset;
    const finish = (isKept, staysHere) => {
      if (this.#editor !== input) return;
      this.#editor = undefined;
      if (staysHere) cell.focus();
      cell.dataset.text = isKept ? input.value.trim() : text;
      fill(cell, h("bdi", cell.dataset.text));
      if (isKept && input.value !== before) this.#edits.correct(address, cell.dataset.text);
    };
    const onkeydown = (event) => {
      if (!["Enter", "Escape"].includes(event.key) || event.isComposing) return;
      event.preventDefault();
      finish(event.key === "Enter", true);
    };
    const input = h("input", {
      value: text,
      dir: "auto",
      "aria-label": `Cell ${address}`,
      onkeydown,
      onblur: () => finish(true),
    });
    // An input drops line breaks, which is no correction.
    const before = input.value;
    input.value = typed ?? before;
    this.#rove(cell);
    cell.append((this.#editor = input));
    input.focus();
    if (typed === undefined) input.select();
  }
}
