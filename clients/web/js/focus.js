// Keeps the keyboard's place while a part of the page is drawn again.

export const withKey = (within, key) => within.querySelector(`[data-key="${CSS.escape(key)}"]`);

/** Controls are known again by their `data-key`. */
export function keepingFocus(within, draw) {
  const key = within.contains(document.activeElement) && document.activeElement.dataset.key;
  draw();
  if (key) withKey(within, key)?.focus({ preventScroll: true });
}
