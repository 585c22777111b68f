/* exported drawStudyPage */

/**
 * Draws the volunteer's page, for capture's study tab and for the add-on. It returns the function that shows a view.
 * @param {(action: Action) => void} act
 * @returns {(view: View) => void}
 */
function drawStudyPage(act) {
  /** @param {string} selector */
  const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);
  /** @param {string} tag */
  const make = (tag, text = "") => Object.assign(document.createElement(tag), { textContent: text });

  /** @param {string} selector */
  function write(selector, text = "") {
    for (const node of all(selector)) {
      if (node.textContent !== text) node.textContent = text;
    }
  }

  /** @type {(selector: string, children: HTMLElement[]) => void} */
  const fill = (selector, children) => all(selector)[0]?.replaceChildren(...children);

  // A title, a colour, and the icon's shape, so that colour is never the only sign.
  const square = '<rect x="5" y="5" width="6" height="6"/>';
  const alarm = '<path d="M7 2h2v8H7zm0 10h2v2H7z"/>';
  /** @type {Record<Stage, [string, string, string]>} */
  const looks = {
    consent: ["Take part?", "#1a5fc8", square],
    waiting: ["Waiting for your browser", "#1a5fc8", square],
    recording: ["Recording", "#137333", '<circle cx="8" cy="8" r="4"/>'],
    paused: ["Paused", "#8a5a00", '<path d="M4 4h3v8H4zm5 0h3v8H9z"/>'],
    failing: ["NOT SAVING", "#b3261e", alarm],
    saving: ["Making your file", "#1a5fc8", square],
    unsaved: ["NOT SAVED", "#b3261e", alarm],
    over: ["The study is over", "#1a5fc8", square],
    closed: ["The study is over", "#5f6368", square],
    incomplete: ["A file is missing", "#b3261e", alarm],
    finished: ["Finished", "#5f6368", square],
    declined: ["Not taking part", "#5f6368", square],
    left: ["You have left", "#5f6368", square],
    gone: ["Not answering", "#5f6368", square],
  };
  /** @type {TextPart[]} */
  const textParts = [
    "detail", "message", "about", "id", "total", "excluded", "example", "saved", "content", "sendTo", "lastSaved", "leaving", "farewell",
  ];
  /** @type {Partial<View>} */
  let shown = {};

  /** Opens the box that asks before a grave step, and closes any other. */
  function ask(question = "") {
    for (const box of all("[data-asks]")) {
      const wasOpen = !box.hidden;
      box.hidden = box.dataset.asks !== question;
      if (!box.hidden) [...box.querySelectorAll("button")].at(-1)?.focus();
      else if (wasOpen) all(`[data-ask=${box.dataset.asks ?? ""}]`).find((node) => node.checkVisibility())?.focus();
    }
  }

  /** @param {Stage} stage */
  function showStage(stage) {
    const [title, colour, shape] = looks[stage];
    const icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="${colour}"/><g fill="white">${shape}</g></svg>`;
    document.title = title + " – pocketcache";
    all("link[rel=icon]")[0]?.setAttribute("href", "data:image/svg+xml," + encodeURIComponent(icon));
    document.documentElement.style.setProperty("--tone", colour);
    document.documentElement.dataset.stage = stage;
    write("h1", title);
    ask();
    for (const node of all("[data-in]")) node.hidden = !node.dataset.in?.split(" ").includes(stage);
    if (!document.activeElement?.checkVisibility()) all("h1")[0]?.focus();
  }

  /** @param {Day[]} days */
  function showDays(days) {
    const most = Math.max(1, ...days.map((day) => day.requests));
    fill("#days", days.flatMap((day) => {
      const bar = make("i");
      bar.style.width = `${String((100 * day.requests) / most)}%`;
      return [make("span", day.name), bar, make("span", day.requests.toLocaleString("en"))];
    }));
    all("#days")[0]?.setAttribute("aria-label", "Requests by day: " + days.map((day) => `${day.name}, ${String(day.requests)}`).join("; "));
  }

  /**
   * The texts of buttons. They are in no attribute, since a browser saves the state of its controls with its session.
   * @type {WeakMap<Element, string>}
   */
  const texts = new WeakMap();

  /** @type {(text: string, action: string, label: string) => HTMLElement} */
  function button(text, action, label) {
    const node = make("button", label);
    node.dataset.do = action;
    texts.set(node, text);
    return node;
  }

  /** @param {Site[]} sites */
  function showSites(sites) {
    const focused = texts.get(document.activeElement ?? document.body);
    fill("#sites", sites.map(({ name, excluded }) => {
      const about = name.startsWith("#") ? "A site is kept out, whose name is not stored. " : name + " is kept out. ";
      const item = make("li", excluded ? about : "");
      if (excluded) item.append(button(name, "include", "Record it again"), button(name, "forget-site", "Erase its earlier visits"));
      else item.append(button(name, "exclude", "Keep out " + name));
      return item;
    }));
    all("#sites button").find((node) => texts.get(node) === focused)?.focus();
  }

  /** @param {View} view */
  function show(view) {
    /** @param {keyof View} part */
    const isNew = (part) => JSON.stringify(view[part]) !== JSON.stringify(shown[part]);
    if (isNew("stage")) showStage(view.stage);
    if (isNew("days")) showDays(view.days ?? []);
    if (isNew("sites")) showSites(view.sites ?? []);
    if (isNew("consent")) fill("#consent", (view.consent ?? []).map((text) => make("p", text)));
    if (isNew("earlier")) fill("#earlier", (view.earlier ?? []).map((path) => make("li", path)));
    if (isNew("folders")) fill("#folders", (view.folders ?? []).map((path) => button(path, "finish", "Save in " + path)));
    all("progress")[0]?.setAttribute("value", String(view.progress ?? 0));
    for (const part of textParts) write(`#${part}, .${part}`, view[part]);

    const holding = Object.entries(view).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : Boolean(value)));
    const holds = (name = "") => holding.some(([part]) => part === name);
    for (const node of all("[data-if]")) node.hidden = !holds(node.dataset.if);
    for (const node of all("[data-unless]")) node.hidden = holds(node.dataset.unless);
    shown = view;
  }

  document.onkeydown = ({ key, target }) => {
    if (key === "Escape") ask();
    if (key === "Enter" && target instanceof HTMLInputElement) target.closest("p")?.querySelector("button")?.click();
  };
  document.onclick = ({ target, detail: clicks }) => {
    // The second click of a double click would land on whatever has taken the button's place.
    if (!(target instanceof HTMLButtonElement) || clicks > 1) return;
    const box = target.matches("[data-typed]") ? target.closest("p")?.querySelector("input") : null;
    const text = box?.value.trim() ?? texts.get(target);
    if (box) box.value = "";
    ask(target.dataset.ask);
    if (target.dataset.do && text !== "") act({ name: target.dataset.do, text });
  };
  return show;
}
