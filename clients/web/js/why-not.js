// Asks the service why some other strategy was not chosen.
import { comparison } from "./comparison.js";
import { action, fill, h, list } from "./dom.js";
import { withoutFlags } from "./flags.js";
import { nounOf, spoken } from "./words.js";

const SUGGESTIONS = 6;

export function whyNot(api, session, others) {
  const answer = h("", { "aria-live": "polite" });
  const input = h("input", {
    id: "why-not",
    list: "strategies",
    required: true,
    autocomplete: "off",
    placeholder: `Any ${nounOf(session.noun).one}, by name`,
  });
  const ask = action(answer, async () => {
    const { explanation } = await api.call("RecordService/Explain", {
      session: session.name,
      strategy: input.value,
    });
    fill(
      answer,
      h("p.lead", withoutFlags(explanation.summary)),
      explanation.options.length > 0 &&
        comparison(session.components, explanation.options.slice(0, 2)),
      list([...explanation.answers.map(({ text }) => text), ...explanation.changes]),
    );
  });
  const suggestion = (name) =>
    h(
      "button.chip",
      { type: "button", onclick: (event) => ((input.value = name), ask(event)) },
      h("bdi", spoken(name)),
    );
  return h(
    "section.sheet",
    h("h3", h("label", { for: "why-not" }, "Why not this one?")),
    h(".buttons", others.slice(0, SUGGESTIONS).map(suggestion)),
    h(
      "form.inline",
      { onsubmit: ask },
      input,
      h(
        "datalist",
        { id: "strategies" },
        others.map((value) => h("option", { value })),
      ),
      h("button", "Explain"),
    ),
    answer,
  );
}
