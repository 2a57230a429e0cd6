// Options side by side: each amount with a bar, and its risk drawn on the same scale.
import { h } from "./dom.js";
import { entry, percent, spoken } from "./words.js";

export const titleOf = (option) => spoken(option.strategy) || "An imagined option";

/** Where an amount lies from worst (0) to best (1), among all that these options can come to. */
function scaleOf(component, options) {
  // A far-off strategy that nobody would choose must not squeeze the bars.
  const { name, goal, efficientWorst: worst = component.worst } = component;
  const { efficientBest: best = component.best } = component;
  const amounts = options.flatMap((option) => {
    const spread = entry(option.spreads, name);
    return [
      option.values[name],
      ...option.outcomes.map((o) => o.values[name]),
      ...(spread ? [spread.low, spread.high] : []),
    ];
  });
  const least = Math.min(worst, best, ...amounts);
  const span = Math.max(worst, best, ...amounts) - least;
  return (amount) => {
    const share = span ? (amount - least) / span : 0.5;
    // Even the worst amount gets a sliver, so that its bar can be seen.
    return 0.03 + 0.95 * (goal === "GOAL_MAXIMIZE" ? share : 1 - share);
  };
}

function risk(name, option, place) {
  const spread = entry(option.spreads, name);
  if (spread && spread.minimum < spread.maximum) {
    const [from, to] = [place(spread.low), place(spread.high)].sort((a, b) => a - b);
    return [
      h(
        ".risk",
        h("i.range", { "--at": from, "--to": to }),
        h("i.dot", { "--at": place(spread.median), "--chance": 0.3 }),
      ),
      h("small", `8 times in 10: ${spread.label}`),
      spread.medianLabel && h("small", `Half the time under ${spread.medianLabel}`),
    ];
  }
  if (new Set(option.outcomes.map((outcome) => outcome.values[name])).size < 2) {
    return option.outcomeCount > 1 && h("small", "for sure");
  }
  return [
    h(
      ".risk",
      option.outcomes.map((o) =>
        h("i.dot", { "--at": place(o.values[name]), "--chance": Math.sqrt(o.probability) }),
      ),
    ),
    option.outcomes.map((o) =>
      h(
        "small",
        h("b", `${percent(o.probability)}: `),
        o.labels[name],
        o.scenario && h("span.scenario", ` ${o.scenario}`),
      ),
    ),
  ];
}

/** Any label but a bare number has its own unit, or needs none. */
export const isBare = (label) => /^(-?\d[\d,.]*(e[-+]\d+)?( to |$))+$/.test(label);

export function amount(label, unit) {
  if (!isBare(label)) return h("strong", h("bdi", label));
  if (/^\p{Sc}$/u.test(unit)) return h("strong", label.replace(/(^| to )(-?)/g, `$1$2${unit.replace("$", "$$$$")}`));
  return unit === "%"
    ? h("strong", `${label}%`)
    : [h("strong", label), unit && h("span.unit", ` ${unit}`)];
}

/** An uncertain cell as it was written, unless the label is that already. */
export function asWritten({ written = {} }, name, label) {
  const cell = entry(written, name);
  return Boolean(cell) && cell !== label && h("small.written", h("bdi", cell));
}

function row(component, option, place, mark) {
  const { name, unit, goal } = component;
  const isBest = mark && option.bestOn.includes(name);
  // The label of a gamble of unknown worth is its range, which would only repeat the cell.
  const label =
    (option.uncertain.includes(name) && entry(option.written ?? {}, name)) || option.labels[name];
  return h(
    isBest ? ".measure.best" : ".measure",
    h(
      "dt",
      h("bdi", name),
      h("small", goal === "GOAL_MAXIMIZE" ? " higher is better" : " lower is better"),
    ),
    h(
      "dd",
      h(
        ".amount",
        h("span", amount(label, unit)),
        isBest && h("span.mark", "✓", h("span.spare", ` ${mark}`)),
      ),
      asWritten(option, name, label),
      // A bar would put one figure on a gamble whose worth is still being learnt.
      !option.uncertain.includes(name) && h(".bar", h("i", { "--to": place(option.values[name]) })),
      risk(name, option, place),
    ),
  );
}

/** `extras(option, position)` may give a card a `tag`, a `title`, an `aside` and a `button`. */
export function cards(components, options, extras = () => ({}), scaledTo = options) {
  const places = components.map((component) => scaleOf(component, scaledTo));
  const mark = options.length > 1 && (options.length === 2 ? "better" : "best");
  const made = options.map((option, position) => {
    const { tag, title = titleOf(option), aside, button } = extras(option, position);
    const notes = Object.entries(option.notes)
      .sort()
      .map(([subject, note]) => h("small", `${subject}: `, h("bdi", note)));
    return h(
      option.strategy ? "article.card" : "article.card.imagined",
      {
        onclick:
          button &&
          ((event) =>
            event.target.closest("button") ||
            button.dispatchEvent(new MouseEvent("click", { detail: event.detail }))),
      },
      h(
        "header",
        tag && h("p.tag", tag),
        h("h3", h("bdi", title)),
        !option.strategy && h("small", "Not on offer. Imagine having it for sure."),
        option.former && h("small", "No longer on offer. Judge it by its amounts."),
        aside,
      ),
      h(
        "dl",
        components.map((component, index) => row(component, option, places[index], mark)),
      ),
      h("footer", notes),
      button,
    );
  });
  return h(
    ".cards",
    { "--count": options.length, "--rows": components.length, "data-count": options.length },
    made,
  );
}

export function legend(components, options) {
  const isRisky = options.some((option) => option.outcomeCount > 1);
  const figure = components.some((component) => component.riskAdjusted)
    ? "what those chances are worth as one sure amount: their average, unless the model has an attitude to risk"
    : "the average";
  if (options.some((option) => option.uncertain.length)) {
    return h("p.legend", "Further right is always better. Dots show how it could turn out.");
  }
  const risky = ` Dots show how it could turn out; the large figure is ${figure}.`;
  return h("p.legend", "A longer bar is always better.", isRisky && risky);
}
