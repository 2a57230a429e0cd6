// Counts, shares and names as text.

export const number = (value, digits = 4) =>
  value.toLocaleString(
    "en",
    Math.abs(value) >= 10 ** digits
      ? { maximumFractionDigits: 0 }
      : { maximumSignificantDigits: digits },
  );

export const percent = (share) => `${number(100 * share, share < 0.01 ? 1 : 2)}%`;

/** Rounded up, since it is a bound. */
export const bound = (share) => `${Math.ceil(share * 1000 - 1e-9) / 10}%`;

export function counted(count, noun) {
  return `${number(count)} ${count === 1 ? noun : noun.replace(/y$/, "ie") + "s"}`;
}

/** An estimate never reads as a certainty. */
export function roughly(share, rounded = Math.round) {
  if (share < 0.01) return "<1%";
  return share > 0.99 ? ">99%" : `${rounded(100 * share)}%`;
}

/** Rounded down, as in the service's sentences. */
export const asChance = (share) => roughly(share, (points) => Math.floor(points + 1e-9));

/** The table's own word for its rows, where it has one. */
export const nounOf = (noun) => (noun?.one ? noun : { one: "option", many: "options" });

export const named = (count, noun) =>
  `${number(count)} ${nounOf(noun)[count === 1 ? "one" : "many"]}`;

/** A bare number would read as a count. */
export const spoken = (name) => (/^\d+$/.test(name) ? `No. ${name}` : name);

export function some(names, total = names.length, most = 6) {
  const more = total - Math.min(most, names.length);
  return (
    names.slice(0, most).map(spoken).join(", ") + (more > 0 ? ` and ${number(more)} more` : "")
  );
}

export const when = (time) =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** A map's own entry. A component may be called "constructor". */
export const entry = (map, key) => (Object.hasOwn(map, key) ? map[key] : undefined);
