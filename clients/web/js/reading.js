// From a dropped file to a problem: shows how it is read, and asks what each column is for.
import { action, field, fill, focusHeading, h, heading, list, select } from "./dom.js";
import { withoutFlags } from "./flags.js";
import { startView } from "./starting.js";
import { counted } from "./words.js";

const USES = {
  notes: "Not scored",
  maximize: "Higher is better",
  minimize: "Lower is better",
  strategy: "The names",
  scenario: "The scenario",
  probability: "The probability",
};
const LISTS = ["notes", "maximize", "minimize"];

function useOf({ role, goal }) {
  const word = (role === "COLUMN_ROLE_SCORED" ? goal : role).split("_").pop().toLowerCase();
  return word === "note" ? "notes" : word;
}

/** The controls that settle what a file leaves open. */
function readingControls(reread) {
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
      field("Text encoding", controls.encoding),
    ),
  );
  const values = () => ({
    missing: controls.missing.value,
    decimal: controls.decimal.value,
    headerRow: Number(controls.headerRow.value),
    encoding: controls.encoding.value.trim(),
    distinctRows: controls.distinctRows.value === "yes",
  });
  return { element, values };
}

function columnRows(columns, uses) {
  const rows = columns.map((column) => {
    const { name, cells } = column;
    const mark = () => row.classList.toggle("used", uses.get(name) !== "notes");
    const onchange = ({ target }) => (uses.set(name, target.value), mark());
    const row = h(
      "li",
      h("strong", h("bdi", name)),
      h(
        "span.samples",
        cells.slice(0, 5).map((cell) => h("bdi", cell || "–")),
      ),
      select(USES, uses.get(name), { onchange, "aria-label": `Use of ${name}` }),
    );
    mark();
    return row;
  });
  return h("ul.columns", rows);
}

/** A column of words is offered as the names, where the person can see it and change it. */
function offerNames(columns, uses) {
  const has = (...wanted) => columns.some(({ name }) => wanted.includes(uses.get(name)));
  const words = columns.filter(({ name, numeric }) => !numeric && uses.get(name) === "notes");
  const unique = words.find(({ cells }) => new Set(cells).size === cells.length);
  const names = (!has("scenario", "probability") && unique) || words[0];
  if (names && !has("strategy")) uses.set(names.name, "strategy");
}

export function readFiles(context, files) {
  const { api, page, signal } = context;
  const file =
    files.find(({ name }) => /\.ya?ml$/i.test(name)) ??
    files.find(({ name }) => /\.json$/i.test(name)) ??
    files[0];
  const [table, errors, uses] = [h("", h("p.soft", "Reading…")), h(""), new Map()];
  let beside = files.find((other) => other !== file);
  let preview;
  let sheet = "";
  const title = h("input", { maxlength: 200, placeholder: file.name });

  const reread = action(errors, async () => {
    fill(table, h("p.soft", "Reading…"));
    try {
      preview = await api.upload("ProblemService/PreviewTable", file, {
        ...reading.values(),
        sheet,
      });
    } finally {
      fill(table);
    }
    if (preview.isModel) return upload({});
    const { columns, rowCount, sheets, notices } = preview;
    for (const column of columns) if (!uses.has(column.name)) uses.set(column.name, useOf(column));
    offerNames(columns, uses);
    const onchange = ({ target }) => ((sheet = target.value), reread());
    fill(
      table,
      h(
        "p.soft",
        `${counted(rowCount, "row")}. Say which columns matter, and which way is better.`,
      ),
      sheets.length > 1 &&
        field(
          "Sheet",
          select(Object.fromEntries(sheets.map((name) => [name, name])), preview.sheet, {
            onchange,
          }),
        ),
      notices.length > 0 && h(".notice", list(notices.map(withoutFlags))),
      columnRows(columns, uses),
      field("What is being decided?", title, "Whoever answers sees this as the heading."),
    );
  });

  function chosenOptions() {
    const options = {
      ...reading.values(),
      title: title.value.trim(),
      sheet: preview.sheet,
      notes: [],
      maximize: [],
      minimize: [],
    };
    for (const { name } of preview.columns) {
      const use = uses.get(name);
      if (LISTS.includes(use)) options[use].push(name);
      else if (options[use]) throw new Error(`Only one column can be ${USES[use].toLowerCase()}.`);
      else options[use] = name;
    }
    if (!options.maximize.length && !options.minimize.length)
      throw new Error("Set at least one column to “Higher is better” or “Lower is better”.");
    return options;
  }

  async function upload(options) {
    try {
      const { problem } = await api.upload(
        "ProblemService/UploadProblem",
        file,
        options,
        preview.isModel && beside,
      );
      fill(
        page,
        startView(
          context,
          problem,
          !preview.isModel && (() => (fill(page, form), focusHeading(page))),
        ),
      );
      history.pushState({ step: "start" }, "");
      focusHeading(page);
      scrollTo(0, 0);
    } catch (error) {
      reading.element.open = error.message.includes("--");
      if (error.reason !== "TABLE_NEEDED") throw error;
      const onchange = ({ target }) => ((beside = target.files[0]), reread());
      fill(
        table,
        h("p", error.message),
        field("The table", h("input", { type: "file", onchange })),
      );
    }
  }

  const reading = readingControls(reread);
  const onsubmit = action(errors, () =>
    preview && !preview.isModel ? upload(chosenOptions()) : reread(),
  );
  const form = h(
    "form",
    { onsubmit },
    heading(1, h("bdi", file.name)),
    table,
    errors,
    reading.element,
    h(
      ".buttons",
      h("button.primary", "Continue"),
      h(
        "button",
        { type: "button", onclick: () => dispatchEvent(new Event("hashchange")) },
        "Choose another file",
      ),
    ),
  );
  // The browser's Back goes one step back here too.
  const stepBack = ({ state }) => {
    const back = state?.step === "columns" && page.querySelector("[data-back]");
    if (back) back.click();
    else dispatchEvent(new Event("hashchange"));
  };
  history.pushState({ step: "columns" }, "");
  addEventListener("popstate", stepBack, { signal });
  fill(page, form);
  focusHeading(page);
  reread();
}
