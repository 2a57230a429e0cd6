// An option's amount on one criterion, and its chances, in words.
import { h } from "./dom.js";
import { entry, percent } from "./words.js";

/** Any label but a bare number has its own unit, or needs none. */
export const isBare = (label) => /^(-?\d[\d,.]*(e[-+]\d+)?( to |$))+$/.test(label);

export function amount(label, unit) {
  if (!isBare(label)) return h("strong", h("bdi", label));
  if (/^\p{Sc}$/u.test(unit))
    return h("strong", label.replace(/(^| to )(-?)/g, `$1$2${unit.replace("$", "$$$$")}`));
  return unit === "%"
    ? h("strong", `${label}%`)
    : [h("strong", label), unit && h("span.unit", " ", h("bdi", unit))];
}

/** An uncertain cell as it was written, unless the label is that already. */
export function asWritten({ written = {} }, name, label) {
  const cell = entry(written, name);
  return Boolean(cell) && cell !== label && h("small.written", h("bdi", cell));
}

/** The spread of an amount, if it has one. */
export function spreadOf(option, name) {
  const spread = entry(option.spreads, name);
  return spread?.minimum < spread?.maximum ? spread : undefined;
}

/** The different amounts that a listed lottery can come to, from the least. None if it is sure. */
export function outcomesOf(option, name) {
  const found = new Map();
  for (const { values, labels, probability, scenario } of option.outcomes) {
    const value = values[name];
    if (!found.has(value)) found.set(value, { value, label: labels[name], chance: 0, when: [] });
    found.get(value).chance += probability;
    if (scenario) found.get(value).when.push(scenario);
  }
  return found.size < 2 ? [] : [...found.values()].sort((a, b) => a.value - b.value);
}

export const isGamble = (option, name) =>
  Boolean(spreadOf(option, name)) || outcomesOf(option, name).length > 0;

/** On a full screen `.extra` gives way, and on a very full one `.drawn`, which the picture has too. */
export function chances(option, name) {
  if (entry(option.written ?? {}, name)) return asWritten(option, name, option.labels[name]);
  const spread = spreadOf(option, name);
  if (spread) {
    const isWhole = spread.low === spread.minimum && spread.high === spread.maximum;
    const isSaid = isWhole && option.uncertain.includes(name);
    return [
      !isSaid && h("small.drawn", "8 times in 10: ", h("bdi", spread.label)),
      spread.medianLabel && h("small.extra", "Half the time under ", h("bdi", spread.medianLabel)),
    ];
  }
  const outcomes = outcomesOf(option, name);
  if (!outcomes.length) return false;
  const listed = outcomes.map(({ chance, label, when }) =>
    h(
      "span",
      h("b", `${percent(chance)}: `),
      h("bdi", label),
      when.length > 0 && h("bdi.extra", ` ${when.join(", ")}`),
      " ",
    ),
  );
  return h("small.listed.drawn", listed);
}
