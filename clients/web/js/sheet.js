// The sheet as it stands in the file, with what each row and column was taken for.
import { h } from "./dom.js";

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

const roleOf = ({ role }) => role.replace("LINE_ROLE_", "");

/** `overruled` maps a row's number to "skipRows" or "keepRows", and is changed in place. */
export function sheetView({ sheetRows, sheetColumns, transposed }, overruled, reread) {
  const header = Number(sheetRows.find((row) => roleOf(row) === "HEADER")?.label ?? 0);

  function overruling(row) {
    const [number, role] = [Number(row.label), roleOf(row)];
    const isOverruled = overruled.has(number);
    const isSettled = number < header || role === "HEADER" || (transposed && role !== "DATA");
    if (isSettled && !isOverruled) return null;
    const text = isOverruled ? "Undo" : role === "DATA" ? "Leave out" : "Count it";
    const onclick = () => {
      if (isOverruled) overruled.delete(number);
      else overruled.set(number, role === "DATA" ? "skipRows" : "keepRows");
      reread();
    };
    const label = `${text}: row ${number}`;
    return h("button.quiet", { type: "button", onclick, "aria-label": label }, text);
  }

  const label = (line) => [line.label, " ", h("small", ROLES[roleOf(line)])];
  const kind = (line) => (roleOf(line) === "DATA" ? "" : `.${roleOf(line).toLowerCase()}`);
  const rows = sheetRows.map((row) =>
    h(
      `tr${kind(row)}`,
      h("th", { scope: "row" }, label(row)),
      row.cells.map((cell, n) => h(`td${kind(sheetColumns[n])}`, h("bdi", cell))),
      h("td", overruling(row)),
    ),
  );
  const head = sheetColumns.map((column) => h("th", { scope: "col" }, label(column)));
  const isPlain = (line) => ["DATA", "HEADER"].includes(roleOf(line));
  const open = overruled.size > 0 || transposed || ![...sheetRows, ...sheetColumns].every(isPlain);
  return (
    rows.length > 0 &&
    h(
      "details",
      { open },
      h("summary", "What each row was taken for"),
      h(
        ".as-read",
        { tabindex: 0, role: "region", "aria-label": "The sheet" },
        h("table", h("thead", h("tr", h("td"), head, h("td"))), h("tbody", rows)),
      ),
    )
  );
}
