// Why a table was refused, cell by cell, each with a way forward.
import { h } from "./dom.js";
import { withoutFlags } from "./flags.js";

const PLACED = /^(Row \d+, column|Cell [A-Z]+\d+,) "/;
const RAGGED = /^Row (\d+) has \d+ cells/;
// Where a refusal's advice has one of these, a button does what it says.
const WAYS = [
  ["--missing worst", "Fill gaps with the worst value", "missing", "MISSING_POLICY_WORST"],
  [/--missing drop(?! would)/, "Leave out all that have a gap", "missing", "MISSING_POLICY_DROP"],
  ['--decimal "."', "Read 1,234.5", "decimal", "."],
  ['--decimal ","', "Read 1.234,5", "decimal", ","],
  ["use --distinct-rows", "Count each row by itself", "distinctRows", "yes"],
];

/** A refusal's lines, with the `address` and the `row` of those that have one. */
export function faultsIn({ message, metadata }) {
  const cells = metadata?.get("cells")?.split(",") ?? [];
  return message.split("\n").map((text) => {
    const address = PLACED.test(text) ? cells.shift() : "";
    return { text, address, row: Number(address?.match(/\d+/)?.[0] ?? text.match(RAGGED)?.[1]) };
  });
}

/** Some of what is advised is set under "How to read the file". */
export const needsControls = (faults) =>
  faults.some(({ text }) =>
    /--(range|header-row|no-header|shape|encoding|(no-)?transpose)/.test(text),
  );

/** `settle(control, value)` sets a reading control and tries again. */
export function faultsView(faults, { sheet, edits, settle, isTransposed }) {
  function mending({ text, address, row }) {
    const input = h("input", {
      value: sheet.textAt(address),
      dir: "auto",
      "data-key": `mend ${address}`,
      "aria-label": `New value for ${address}`,
      placeholder: `New value for ${address}`,
      onkeydown: (event) => event.key === "Enter" && (event.preventDefault(), save()),
    });
    const save = () => edits.correct(address, input.value.trim());
    const leaveOut = () => edits.setCounted(row, false);
    return h(
      "li",
      h("p", withoutFlags(text)),
      h(
        ".mending",
        address && [
          input,
          h("button", { type: "button", onclick: save, "aria-label": `Save ${address}` }, "Save"),
        ],
        !isTransposed &&
          h("button.quiet", { type: "button", onclick: leaveOut }, `Leave out row ${row}`),
      ),
    );
  }

  const advice = faults.filter(({ row }) => !row).map(({ text }) => text);
  const ways = WAYS.filter(([sign]) =>
    advice.some((text) => (sign.test ? sign.test(text) : text.includes(sign))),
  );
  const isReplaced = (text) => /^(To go on, use --missing|Name the decimal mark)/.test(text);
  const placed = faults.filter(({ row }) => row);
  return h(
    ".faults",
    { role: "alert", tabindex: -1 },
    h("strong", placed.length ? "Some cells need a look" : "This needs a look"),
    placed.length > 0 && h("ul", placed.map(mending)),
    advice
      .filter((text) => !isReplaced(text))
      .map((text) => h(placed.length ? "small" : "p", withoutFlags(text))),
    ways.length > 0 &&
      h(
        ".buttons",
        ways.map(([, label, ...setting]) =>
          h("button", { type: "button", onclick: () => settle(...setting) }, label),
        ),
      ),
  );
}
