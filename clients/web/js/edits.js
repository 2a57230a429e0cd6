// What a person has changed in a sheet: its cells, which rows count, and which are on show.

const MOST_SHOWN = 1000;

export class Edits {
  #corrections = new Map();
  // By a row's number: whether it counts, against what was guessed.
  #counted = new Map();
  #shown = new Set();
  #onChange;

  /** `onChange` is told the row, or the cell, that changed. */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  get options() {
    const rows = (counts) =>
      [...this.#counted].filter(([, own]) => own === counts).map(([row]) => row);
    return {
      corrections: Object.fromEntries(this.#corrections),
      keepRows: rows(true),
      skipRows: rows(false),
    };
  }

  get shownRows() {
    return [...this.#shown].slice(-MOST_SHOWN);
  }

  get canAskForMore() {
    return this.#shown.size < MOST_SHOWN;
  }

  get count() {
    return this.#corrections.size + this.#counted.size;
  }

  isCorrected(address) {
    return this.#corrections.has(address);
  }

  isOverruled(row) {
    return this.#counted.has(row);
  }

  wasAskedFor(row) {
    return this.#shown.has(row);
  }

  correct(address, text) {
    this.#corrections.set(address, text);
    return this.#onChange({ address });
  }

  setCounted(row, counts) {
    if (this.#counted.get(row) === !counts) this.#counted.delete(row);
    else this.#counted.set(row, counts);
    return this.#onChange({ row });
  }

  showRows(rows) {
    for (const row of rows) this.#shown.add(row);
    return this.#onChange({});
  }

  clear() {
    for (const kept of [this.#corrections, this.#counted, this.#shown]) kept.clear();
  }
}
