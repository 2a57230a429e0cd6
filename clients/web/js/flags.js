// The service names its options by their command-line flags. Here they are controls.

const ADJUST = "under “How to read the file”";
const WORDINGS = [
  [/use --missing worst to fill/g, "fill"],
  [/or --missing drop to leave/g, "or leave"],
  [/so --missing drop would leave none/g, "so leaving those out would leave none"],
  [/Use --missing worst, or/g, "Fill the gaps, or"],
  [/With --missing drop or --missing worst,/g, "Once gaps are filled or left out,"],
  [/use --decimal (\uE000\d+\uE001)/g, `set “Decimal mark” to $1 ${ADJUST}`],
  [/with --decimal \S+ or --decimal [^\s.]+/g, ADJUST],
  [/use --keep-rows (\d+)/g, "tick row $1"],
  [/--keep-rows names some/g, "Tick the rows that are"],
  [/--skip-rows leaves no rows/g, "Every row is left out"],
  [/,? with --skip-rows( \d+)?/g, " by unticking it"],
  [/use --header-row (\d+)/g, `set “Row of column names” to $1 ${ADJUST}`],
  [/use --no-header/g, "set “Column names” to “There are none”"],
  [/--no-transpose says otherwise/g, "If that is wrong, swap rows and columns"],
  [/--shape plain says otherwise/g, `If that is wrong, set “Shape” ${ADJUST}`],
  [/--range says otherwise/g, `If that is wrong, set “Range of cells” ${ADJUST}`],
  [/use --shape plain/g, "set “Shape” to “A plain table”"],
  [/; --levels gives another|; --sheet picks (another|from [^.]*)/g, ""],
  [/: --levels [^\n]*/g, "."],
  [/use --strategy (\uE000\d+\uE001)/g, "set $1 to “The names”"],
  [/use --distinct-rows/g, "count each row by itself"],
  [/The flags or the row of goals override/g, "What was chosen overrides"],
  [/table flags do not apply/g, `nothing ${ADJUST} applies`],
  // A hint about a flag that has no control.
  [/ \(--[^()]*\)/g, ""],
];
const CONTROLS = {
  decimal: "Decimal mark",
  missing: "Empty cells",
  "distinct-rows": "Separate options",
  "header-row": "Row of column names",
  "no-header": "Column names",
  range: "Range of cells",
  transpose: "Criteria",
  shape: "Shape",
  encoding: "Text encoding",
  strategy: "The names",
  scenario: "The scenario",
  probability: "The probability",
  maximize: "Higher is better",
  minimize: "Lower is better",
  notes: "Not scored",
};
const FLAG = /(?<=^|[\s(])--([a-z][a-z-]*)/g;

export function withoutFlags(text) {
  // What is in quotes is somebody's own text, whatever it looks like.
  const quotes = [];
  const bare = text.replace(
    /"[^"\n]*"|“[^”\n]*”|[\uE000\uE001]/g,
    (quote) => `\uE000${quotes.push(quote) - 1}\uE001`,
  );
  return WORDINGS.reduce((said, pair) => said.replace(...pair), bare)
    .replace(
      FLAG,
      (_, flag) =>
        `“${Object.hasOwn(CONTROLS, flag) ? CONTROLS[flag] : flag.replaceAll("-", " ")}”`,
    )
    .replace(/\uE000(\d+)\uE001/g, (_, n) => quotes[n]);
}
