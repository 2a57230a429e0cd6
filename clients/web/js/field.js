// The field of strategies as dots, which go out as answers rule them out.
import { fill, h } from "./dom.js";
import { named, number } from "./words.js";

const MOST_DOTS = 96;

export class Field {
  element = h(".field-picture");
  #dots = h(".dots", { "aria-hidden": "true" });
  #caption = h("p");
  #order = [];

  constructor() {
    fill(this.element, this.#dots, this.#caption);
  }

  show(remaining, total, outlook, noun) {
    const count = Math.min(total, MOST_DOTS);
    if (this.#order.length !== count) {
      const dots = Array.from({ length: count }, () => h("i"));
      // A fixed scatter, so that a dot that has gone out stays out.
      this.#order = dots
        .map((dot, index) => [((index + 1) * 0.618034) % 1, dot])
        .sort(([a], [b]) => a - b)
        .map(([, dot]) => dot);
      fill(this.#dots, dots);
    }
    // In a large field each halving puts out as many dots, or all would go at the first answer.
    const lit =
      total === count
        ? remaining
        : 1 + Math.round(((count - 1) * Math.log(remaining)) / Math.log(total));
    this.#order.forEach((dot, rank) => dot.classList.toggle("out", rank >= lit));
    fill(
      this.#caption,
      h("b", number(remaining)),
      ` of ${named(total, noun)} left`,
      outlook && h("span.soft.outlook", ` · ${outlook}`),
    );
  }
}
