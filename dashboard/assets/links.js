// A press on a page's link ends any edit, which Streamlit sends a moment later, with the old page's address.
// After a quick click that would undo the move, so such a click waits for the edit to be sent.
if (!window.linksWaitForEdits) {
  window.linksWaitForEdits = true;
  const WAIT_MS = 150;
  const TYPED_IN = "input:is([type=number], [type=text]):not([role=combobox]), textarea";
  let isTyping = false;
  let editEnded = -Infinity;
  document.addEventListener("input", (event) => (isTyping = event.target.matches(TYPED_IN)), true);
  document.addEventListener("keydown", (event) => (isTyping &&= event.key !== "Enter"), true);
  document.addEventListener("focusout", (event) => {
    if (isTyping) editEnded = event.timeStamp;
    isTyping = false;
  });
  document.addEventListener(
    "click",
    (event) => {
      const link = event.target.closest("[data-testid=stTopNavLink], [data-testid=stSidebarNavLink]");
      const plainClick = event.isTrusted && !event.ctrlKey && !event.metaKey && !event.shiftKey;
      if (link && plainClick && editEnded + WAIT_MS > event.timeStamp) {
        event.preventDefault();
        event.stopPropagation();
        setTimeout(() => link.click(), WAIT_MS);
      }
    },
    true,
  );
}
