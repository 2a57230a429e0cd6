import { field, h, select } from "./dom.js";

const SIDES = { "": "Tell from the file", columns: "In columns", rows: "In rows" };
const SHAPES = {
  "": "Tell from the file",
  SHAPE_PLAIN: "A plain table",
  SHAPE_PAYOFF: "A payoff matrix",
  SHAPE_LONG: "A row for each strategy and criterion",
  SHAPE_DRAWS: "Draws side by side",
};

/** The controls that settle what a file leaves open. */
export function readingControls(reread) {
  const controls = {
    missing: select({
      MISSING_POLICY_REFUSE: "Stop and show them",
      MISSING_POLICY_DROP: "Leave those strategies out",
      MISSING_POLICY_WORST: "Fill in the worst value",
    }),
    decimal: select({ "": "Tell from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5" }),
    headerRow: h("input", {
      type: "number",
      min: 1,
      max: 1e6,
      placeholder: "Tell from the file",
      onchange: reread,
    }),
    range: h("input", { placeholder: "Tell from the file", onchange: reread }),
    noHeader: select({ "": "Tell from the file", yes: "There are none" }, "", { onchange: reread }),
    transpose: select(SIDES, "", { onchange: reread }),
    shape: select(SHAPES, "", { onchange: reread }),
    encoding: h("input", { placeholder: "Tell from the file", onchange: reread }),
    distinctRows: select({ "": "Outcomes of one strategy", yes: "Separate strategies" }),
  };
  const element = h(
    "details",
    h("summary", "How to read the file"),
    h(
      ".fields",
      field("Empty cells", controls.missing),
      field("Decimal mark", controls.decimal),
      field("Rows with the same name", controls.distinctRows),
      field("Row of column names", controls.headerRow),
      field("Column names", controls.noHeader),
      field("Range of cells", controls.range, "With the column names, as in A3:F20."),
      field("Criteria", controls.transpose),
      field("Shape", controls.shape),
      field("Text encoding", controls.encoding),
    ),
  );
  const values = () => ({
    missing: controls.missing.value,
    decimal: controls.decimal.value,
    headerRow: Number(controls.headerRow.value),
    range: controls.range.value.trim(),
    noHeader: controls.noHeader.value === "yes",
    transpose: { rows: true, columns: false }[controls.transpose.value],
    shape: controls.shape.value || undefined,
    encoding: controls.encoding.value.trim(),
    distinctRows: controls.distinctRows.value === "yes",
  });
  return { element, values };
}
