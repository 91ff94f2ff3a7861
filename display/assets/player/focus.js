// Where the keyboard's focus goes, so that it never falls to the page body.

let byPointer = false;
addEventListener("pointerdown", () => (byPointer = true), true);
addEventListener("keydown", () => (byPointer = false), true);

export function focusOn(element) {
  if (!element) return;
  if (element.tabIndex < 0) element.tabIndex = -1;
  element.focus({ preventScroll: byPointer });
}

// After a mouse click the focus leaves the control, so that the space bar keeps meaning "play".
export function release(control) {
  if (byPointer && control === document.activeElement) focusOn(control.closest("dialog, .sm-player, .sm-card, .sm-pane, .sm-root"));
}

// When the focused element goes, its nearest remaining ancestor gets the focus, or what that marks `data-focus`.
export function keepFocusWithin(root) {
  if (root.keepsFocus) return;
  root.keepsFocus = true;
  let path = [];
  root.addEventListener("focusin", (event) => (path = event.composedPath()));
  root.addEventListener("click", ({ target }) => queueMicrotask(() => target.closest("button") && release(target.closest("button"))));
  new MutationObserver(() => {
    const [last] = path;
    const lost = last && (!last.isConnected || last.disabled) && [document.body, last].includes(document.activeElement);
    const home = lost && path.slice(1).find((node) => node.isConnected && node.getClientRects?.().length);
    if (home) focusOn(home.querySelector("[data-focus]") ?? home);
  }).observe(root, { childList: true, subtree: true, attributeFilter: ["disabled"] });
}
