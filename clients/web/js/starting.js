// What was read, and who is to decide.
import { newId } from "./api.js";
import { action, field, h, heading, list } from "./dom.js";
import { withoutFlags } from "./flags.js";
import { linkFor } from "./links.js";
import { REQUIREMENT_HINT } from "./requirements.js";
import { number } from "./words.js";

const STYLES = {
  learning: [
    "For people",
    "Allows for close calls, learns your attitude to risk, and stops once little is at stake.",
    { method: "METHOD_LEARNING" },
  ],
  adaptive: [
    "With a proof",
    "Few questions, but every answer must be exactly right.",
    { method: "METHOD_ADAPTIVE" },
  ],
  robust: [
    "Forgiving",
    "A few more questions, and an occasional slip does no harm.",
    { method: "METHOD_ROBUST" },
  ],
  monotone: [
    "Fewest assumptions",
    "Uses sliders. Slow unless only a few strategies are worth a look.",
    { method: "METHOD_MONOTONE", search: "INDIFFERENCE_SEARCH_MATCH" },
  ],
};
const PANEL_STYLES = {
  METHOD_LEARNING: ["For people", "Each member answers in one sitting, and waits for nobody."],
  METHOD_ADAPTIVE: ["With a proof", "Members may be asked again later, and must not slip."],
};
const RULES = {
  RULE_FAIR: ["Fair", "Whoever gives up most gives up as little as possible."],
  RULE_AVERAGE: ["Average", "The best for the members on average."],
};
const DECIDERS = {
  one: ["One person", "You, or somebody to whom you send a link."],
  panel: ["A panel", "Several people, each with a link, and one compromise."],
};

function radios(legend, name, choices) {
  const buttons = Object.entries(choices).map(([value, [label, hint]], position) =>
    h(
      "label.radio",
      h("input", { type: "radio", name, value, checked: position === 0 }),
      h("span", h("strong", label), h("small", hint)),
    ),
  );
  return h("fieldset", h("legend", legend), h(".radios", buttons));
}

function summary({ strategyCount, outcomeCount, efficientCount, components, notices }) {
  const figure = (value, label) => h("", h("strong", number(value)), h("span.soft", label));
  const goals = Object.entries({ GOAL_MAXIMIZE: "Higher", GOAL_MINIMIZE: "Lower" }).map(
    ([goal, way]) => {
      const names = components
        .filter((component) => component.goal === goal)
        .map(({ name }) => name);
      return names.length > 0 && h("p", h("b", `${way} is better: `), names.join(", "));
    },
  );
  return h(
    "section.sheet",
    h(
      ".figures",
      figure(strategyCount, strategyCount === 1 ? "strategy" : "strategies"),
      outcomeCount > strategyCount && figure(outcomeCount, "possible outcomes"),
      figure(efficientCount, "not beaten outright"),
    ),
    goals,
    notices.length > 0 && h(".notice", list(notices.map(withoutFlags))),
  );
}

const linesOf = ({ value }) =>
  value
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

/** With an `earlier` decision, nothing is asked that can be taken over from it. */
export function startView({ api, earlier }, problem, goBack) {
  const errors = h("");
  const requirements = h("textarea", { rows: 2, placeholder: "Price<=1000" });
  const top = h("input", { type: "number", min: 1, max: 50, placeholder: "1" });
  const scope = h(
    ".fields",
    field("Requirements, if any", requirements, `One a line. ${REQUIREMENT_HINT}`),
    field("Places to settle", top, "3 asks on until the first three are known, in order."),
  );
  const members = h("textarea", {
    name: "members",
    rows: 4,
    placeholder: "Finance\nQuality\nOperations",
  });
  const forOne = radios("How should it ask?", "style", STYLES);
  const forPanel = h(
    "",
    { hidden: true },
    field("Members", members, "One name a line."),
    radios("How should it ask?", "panelStyle", PANEL_STYLES),
    radios("What makes a good compromise?", "rule", RULES),
  );
  const isPanel = () => earlier?.isPanel ?? form.elements.who.value === "panel";

  const onsubmit = action(errors, async () => {
    const request = { requestId: newId(), problem: problem.name };
    const wanted = { requirements: linesOf(requirements), top: Number(top.value) };
    if (!isPanel()) {
      const { session } = await api.call("SessionService/CreateSession", {
        ...request,
        ...(earlier
          ? { fromSession: earlier.name }
          : { settings: { ...STYLES[form.elements.style.value][2], ...wanted } }),
      });
      location.hash = `#/${session.name}`;
      return;
    }
    const stated = () => ({
      ...wanted,
      rule: form.elements.rule.value,
      method: form.elements.panelStyle.value,
      members: linesOf(members).map((member) => ({ member })),
    });
    const { panel } = await api.call("PanelService/CreatePanel", {
      ...request,
      ...(earlier ? { fromPanel: earlier.name } : stated()),
    });
    for (const { session } of panel.members) await linkFor(api, session);
    location.hash = `#/${panel.name}`;
  });
  const back = action(errors, async () => {
    await api.call("ProblemService/DeleteProblem", { name: problem.name, requestId: newId() });
    goBack();
  });
  const onchange = () => ([forOne.hidden, forPanel.hidden] = [isPanel(), !isPanel()]);
  const form = h(
    "form",
    { onsubmit, onchange },
    heading(1, h("bdi", problem.title)),
    summary(problem),
    earlier
      ? h("p", "It starts with the earlier answers, requirements and settings.")
      : [radios("Who decides?", "who", DECIDERS), forOne, forPanel, scope],
    errors,
    h(
      ".buttons",
      h("button.primary", "Start"),
      goBack &&
        h("button", { type: "button", "data-back": true, onclick: back }, "Change the columns"),
    ),
  );
  return form;
}
