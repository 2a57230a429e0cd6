// What is required and what is ruled out: in words, and as controls that change it.
import { action, fill, h } from "./dom.js";
import { requirementBuilder } from "./requirement-builder.js";
import { number, some, spoken } from "./words.js";

/** For a session or a panel. Nothing, where a notice or the result's reason speaks of it. */
export function eligibilityLine({ eligibility, strategyCount, notices = [], result }) {
  if (!eligibility) return false;
  const { requirements, ruledOut, eligibleCount } = eligibility;
  const readings = requirements.map(({ reading }) => reading);
  const isSaid = (subject) => [...notices, result?.reason].some((text) => text?.includes(subject));
  return (
    ![...readings, ...ruledOut].some(isSaid) &&
    h(
      "p.soft.eligibility",
      readings.length > 0 && `Required: ${readings.join("; ")}. `,
      ruledOut.length > 0 && `Ruled out: ${some(ruledOut)}. `,
      `That leaves ${number(eligibleCount)} of ${number(strategyCount)}.`,
    )
  );
}

/**
 * `change(kind, text)` sends a "require", a "lift" or a "ruleOut". What is typed outlives `show`.
 * Without `subjects`, a requirement is written out.
 */
export function requirementControls(change, subjects = []) {
  const [standing, errors, summary] = [h("ul.required"), h(""), h("summary", "Requirements")];
  const builder = requirementBuilder(subjects);
  const require = action(errors, async () => {
    if (!builder.text()) return builder.focus();
    await change("require", builder.text());
    builder.clear();
  });
  const name = h("input", { id: "ruleOut", required: true, autocomplete: "off" });
  const ruleOut = action(errors, async () => {
    await change("ruleOut", name.value.trim());
    name.value = "";
  });

  function row(text, subject, verb) {
    const onclick = action(errors, async () => {
      await change("lift", subject);
      // The button has gone, and would have taken the keyboard's place with it.
      if ([document.body, button].includes(document.activeElement)) summary.focus();
    });
    const button = h("button.quiet", { onclick, "aria-label": `${verb}: ${text}` }, verb);
    return h("li", h("bdi", text), button);
  }

  const element = h(
    "details.tool",
    summary,
    standing,
    errors,
    h(
      "form.field",
      { onsubmit: require },
      h("span", "Add a requirement"),
      h(".builder", builder.controls, h("button", "Require")),
      builder.hint,
    ),
    h(
      "form.field",
      { onsubmit: ruleOut },
      h("span", h("label", { for: "ruleOut" }, "An option to take out, by name")),
      h(".builder", h("span.limit", name), h("button", "Take it out")),
    ),
  );
  let shown;
  function show({ requirements = [], ruledOut = [] } = {}) {
    if (shown === (shown = JSON.stringify([requirements, ruledOut]))) return;
    fill(
      standing,
      requirements.map(({ reading, text }) => row(reading, text, "Lift")),
      ruledOut.map((name) => row(`${spoken(name)} is ruled out`, name, "Let it back in")),
    );
  }
  return { element, show };
}
