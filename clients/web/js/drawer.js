// A part of the page that is fetched only while it is open.
import { errorBox, fill, h } from "./dom.js";

/** Opens any `details`, and takes the eye and the keyboard there. */
export function reveal(details) {
  details.open = true;
  details.querySelector("summary").focus({ preventScroll: true });
  details.scrollIntoView();
}

/** `load` gives the content. Call `refresh` when that may have changed. */
export function drawer(title, load) {
  const content = h("");
  let latest = 0;
  async function refresh() {
    const turn = ++latest;
    if (!element.open) return fill(content, h("p.soft", "Loading…"));
    const loaded = await load().catch((error) => error.name !== "AbortError" && errorBox(error));
    // A slow reply must not cover a newer one.
    if (turn === latest) fill(content, loaded);
  }
  const element = h("details.tool", { ontoggle: refresh }, h("summary", title), content);
  return { element, refresh };
}
