// From a dropped file to a problem: shows how it is read, and asks what each column is for.
import { action, field, fill, focusHeading, h, heading, list, select } from "./dom.js";
import { withoutFlags } from "./flags.js";
import { readingControls } from "./reading-controls.js";
import { sheetView } from "./sheet.js";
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
const GOALS = ["maximize", "minimize"];
const LISTS = ["notes", ...GOALS];

function useOf({ role, goal }) {
  const word = (role === "COLUMN_ROLE_SCORED" ? goal : role).split("_").pop().toLowerCase();
  return word === "note" ? "notes" : word;
}

/** A column of words is scored by their order. `orders` gets what the person says of that. */
function levelControls({ name, levels, scorable }, orders) {
  const order = orders.get(name) ?? levels.map((word) => (scorable ? word : ""));
  const words = new Map([["", "Choose"], ...[...levels, ...order.filter(Boolean)].map((word) => [word, word])]);
  const places = order.map((chosen, n) =>
    select(words, chosen, {
      "aria-label": `${name}: place ${n + 1} from the lowest`,
      onchange: ({ target }) => ((order[n] = target.value), orders.set(name, order)),
    }),
  );
  return h(".levels", h("small", "From lowest to highest:"), places);
}

function columnRows(columns, uses, orders) {
  const rows = columns.map((column) => {
    const { name, cells } = column;
    const mark = () => {
      row.classList.toggle("used", uses.get(name) !== "notes");
      row.classList.toggle("scored", GOALS.includes(uses.get(name)));
    };
    const onchange = ({ target }) => (uses.set(name, target.value), mark());
    const row = h(
      "li",
      h("strong", h("bdi", name)),
      h(
        "span.samples",
        cells.slice(0, 5).map((cell) => h("bdi", cell || "–")),
      ),
      select(USES, uses.get(name), { onchange, "aria-label": `Use of ${name}` }),
      column.levels.length > 1 && levelControls(column, orders),
    );
    mark();
    return row;
  });
  return h("ul.columns", rows);
}

/** The likely names are offered where the person can see that, and change it. */
function offerNames({ columns, likelyNames }, uses) {
  const hasNames = columns.some(({ name }) => uses.get(name) === "strategy");
  if (!hasNames && uses.get(likelyNames) === "notes") uses.set(likelyNames, "strategy");
}

/** A new version of a table starts from the uses and the levels that its columns had. */
function recall({ attributes }, { columns }, uses, orders) {
  for (const { name, role, levels } of columns.filter(({ name }) => !uses.has(name))) {
    const before = attributes.find((attribute) => attribute.name === name);
    if (!before || role !== "COLUMN_ROLE_NOTE") continue;
    uses.set(name, useOf({ role: "COLUMN_ROLE_SCORED", goal: before.goal }));
    if (levels.length > 1 && levels.every((word) => before.categories.includes(word)))
      orders.set(name, [...before.categories]);
  }
}

const riskTolerances = ({ components }) =>
  Object.fromEntries(
    components.filter((c) => c.exponential).map((c) => [c.name, c.exponential.riskTolerance]),
  );

export function readFiles(context, files) {
  const { api, page, signal, earlier } = context;
  const file =
    files.find(({ name }) => /\.ya?ml$/i.test(name)) ??
    files.find(({ name }) => /\.json$/i.test(name)) ??
    files[0];
  const [table, errors, uses] = [h("", h("p.soft", "Reading…")), h(""), new Map()];
  const [overruled, orders] = [new Map(), new Map()];
  let beside = files.find((other) => other !== file);
  let preview;
  let sheet = "";
  const title = h("input", { maxlength: 200, placeholder: file.name });

  const reread = action(errors, async () => {
    fill(table, h("p.soft", "Reading…"));
    try {
      preview = await api.upload("ProblemService/PreviewTable", file, { ...layout(), sheet });
    } catch (error) {
      // With no sheet on show, its rows could not be given back.
      overruled.clear();
      reading.element.open = true;
      throw error;
    } finally {
      fill(table);
    }
    if (preview.isModel) return upload({});
    const { columns, rowCount, sheets, notices } = preview;
    if (earlier) recall(earlier.problem, preview, uses, orders);
    for (const column of columns) if (!uses.has(column.name)) uses.set(column.name, useOf(column));
    if (!earlier?.problem.noteSubjects.includes(preview.likelyNames)) offerNames(preview, uses);
    const onchange = ({ target }) => ((sheet = target.value), overruled.clear(), reread());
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
      sheetView(preview, overruled, reread),
      columnRows(columns, uses, orders),
      field("What is being decided?", title, "Whoever answers sees this as the heading."),
    );
  });

  function layout() {
    const options = { ...reading.values(), skipRows: [], keepRows: [] };
    for (const [number, way] of overruled) options[way].push(number);
    return options;
  }

  function levelsOf({ name, levels, scorable }) {
    const order = orders.get(name);
    if (!GOALS.includes(uses.get(name)) || levels.length < 2 || (scorable && !order)) return [];
    if (new Set(order?.filter(Boolean)).size < (order ?? levels).length)
      throw new Error(`Put the words of “${name}” in order, each once.`);
    return { column: name, levels: order };
  }

  function chosenOptions() {
    const options = {
      ...layout(),
      // Naming the columns must not change the layout that was shown.
      transpose: preview.sheetRows.length ? preview.transposed : undefined,
      shape: preview.shape,
      levels: preview.columns.flatMap(levelsOf),
      riskTolerances: earlier && riskTolerances(earlier.problem),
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
