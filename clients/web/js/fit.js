// Keeps a question within the screen by leaving out detail, and says when it cannot.
import { fill, h } from "./dom.js";

const DENSITIES = ["roomy", "compact", "tight"];

const bottomOf = (element) => element.getBoundingClientRect().bottom + scrollY;

export class Fit {
  /** Goes above the table. It floats over nothing, so that no criterion is ever covered. */
  more = h("p.more");
  /** Goes below it. */
  toggle = h("button.quiet.detail", { onclick: () => this.#toggleDetail() });
  #frame;
  #wantsDetail = false;
  #width;

  constructor(frame, signal) {
    this.#frame = frame;
    // A phone's address bar changes the height while scrolling, which must not move the rows.
    const onresize = () => (innerWidth !== this.#width || scrollY === 0) && this.apply();
    addEventListener("resize", onresize, { signal });
  }

  #toggleDetail() {
    this.#wantsDetail = !this.#wantsDetail;
    this.apply();
  }

  apply() {
    const [frame, last] = [this.#frame, this.#frame.querySelector(".other-answers")];
    this.#width = innerWidth;
    fill(this.more);
    if (!last) return frame.removeAttribute("data-density");
    const fits = (density) => {
      frame.dataset.density = density;
      return bottomOf(last) <= innerHeight;
    };
    const density = DENSITIES.find(fits) ?? DENSITIES.at(-1);
    const detail = frame.querySelector(".comparison :is(.extra, .drawn, .notes)");
    this.toggle.hidden = density === "roomy" || !detail;
    fill(this.toggle, this.#wantsDetail ? "Show less detail" : "Show all the detail");
    frame.dataset.density = this.#wantsDetail ? "roomy" : density;
    this.#pointBelow();
  }

  #pointBelow() {
    const rows = [...this.#frame.querySelectorAll(".criterion")];
    const below = () => rows.filter((row) => bottomOf(row) > innerHeight);
    const answers = this.#frame.querySelector(".choose, .slider button");
    if (bottomOf(answers) <= innerHeight) return;
    const onclick = () => (below()[0] ?? answers).scrollIntoView({ behavior: "smooth" });
    const button = h("button", { onclick }, "↓");
    // The count is taken with the button in place, since it pushes the rows down.
    fill(this.more, button);
    const count = below().length;
    fill(
      button,
      count
        ? `↓ ${count} of ${rows.length} criteria ${count > 1 ? "are" : "is"} further down`
        : "↓ Answer below the table",
    );
  }
}
