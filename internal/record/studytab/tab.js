/* exported keepStudyTab */

/**
 * Runs in a world of its own, which no page's script can see. It does nothing in any other document.
 * @param {string} address
 */
function keepStudyTab(address) {
  if (location.href.split("#")[0] !== address || document.readyState === "loading") return null;
  /** @type {View} */
  const gone = { stage: "gone", detail: document.querySelector("#detail")?.textContent };
  /** @type {Action[]} */
  let actions = [];
  /** @type {number | undefined} */
  let watchdog;
  const show = drawStudyPage((action) => actions.push(action));

  return {
    /** @param {View} view */
    exchange(view) {
      const chosen = actions;
      actions = [];
      const message = chosen[0]?.name === "finish" ? "One moment… Saving can take a few minutes." : "One moment…";
      show(chosen.length > 0 ? { ...view, message } : view);
      clearTimeout(watchdog);
      // The last word stays, although the recorder then ends.
      if (view.stage !== "left") watchdog = setTimeout(show, chosen.length > 0 ? 600e3 : 10e3, gone);
      return { actions: chosen, visible: !document.hidden };
    },
  };
}
