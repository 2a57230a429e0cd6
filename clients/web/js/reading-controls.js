// The controls that overrule how a file was read. Each shows what was guessed.
import { field, h, select } from "./dom.js";

const TOLD = "Tell from the file";
const SHAPES = {
  "": TOLD,
  SHAPE_PLAIN: "A plain table",
  SHAPE_PAYOFF: "A payoff matrix",
  SHAPE_LONG: "A row for each option and criterion",
  SHAPE_DRAWS: "Draws side by side",
};
const SIDES = { "": TOLD, columns: "In columns", rows: "In rows" };

export function readingControls(reread) {
  const controls = {
    range: h("input", { placeholder: TOLD }),
    headerRow: h("input", { type: "number", min: 1, max: 1e6, placeholder: TOLD }),
    noHeader: select({ "": TOLD, yes: "There are none" }),
    transpose: select(SIDES),
    shape: select(SHAPES),
    missing: select({
      "": "Stop and show them",
      MISSING_POLICY_DROP: "Leave those options out",
      MISSING_POLICY_WORST: "Fill in the worst value",
    }),
    decimal: select({ "": TOLD, ".": "Point: 1,234.5", ",": "Comma: 1.234,5" }),
    distinctRows: select({ "": "Outcomes of one option", yes: "Separate options" }),
    encoding: h("input", { placeholder: TOLD }),
  };
  // Enter applies a box. It would otherwise go on with a reading that nobody has seen.
  const onkeydown = (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    reread();
  };
  const element = h(
    "details.adjust",
    h("summary", "How to read the file"),
    h(
      ".fields",
      { onchange: () => reread(), onkeydown },
      field("Range of cells", controls.range),
      field("Row of column names", controls.headerRow),
      field("Column names", controls.noHeader),
      field("Criteria", controls.transpose),
      field("Shape", controls.shape),
      field("Empty cells", controls.missing),
      field("Decimal mark", controls.decimal),
      field("Rows with the same name", controls.distinctRows),
      field("Text encoding", controls.encoding),
    ),
  );
  const values = () => ({
    missing: controls.missing.value || undefined,
    decimal: controls.decimal.value,
    headerRow: Number(controls.headerRow.value),
    range: controls.range.value.trim(),
    noHeader: controls.noHeader.value === "yes",
    transpose: { rows: true, columns: false }[controls.transpose.value],
    shape: controls.shape.value || undefined,
    encoding: controls.encoding.value.trim(),
    distinctRows: controls.distinctRows.value === "yes",
  });

  function showGuesses({ range, sheetRows, transposed, shape }) {
    const found = (guess) => (guess ? `As found: ${guess}` : TOLD);
    controls.range.placeholder = found(range);
    controls.headerRow.placeholder = found(
      sheetRows.find(({ role }) => role === "LINE_ROLE_HEADER")?.label,
    );
    for (const [control, guess] of [
      [controls.transpose, transposed ? SIDES.rows : SIDES.columns],
      [controls.shape, SHAPES[shape]],
    ])
      control.options[0].text = found(!control.value && guess?.toLowerCase());
  }

  return { element, values, showGuesses, set: (name, value) => (controls[name].value = value) };
}
