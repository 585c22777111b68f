// Runs in a world of its own, which no page's script can see. It does nothing in any other document.
(address) => {
  if (location.href.split("#")[0] !== address || document.readyState === "loading") return null;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const make = (tag, text = "") => Object.assign(document.createElement(tag), { textContent: text });
  const write = (selector, text = "") => all(selector).forEach((node) => node.textContent === text || (node.textContent = text));

  // A title, a colour, and the icon's shape, so that colour is never the only sign.
  const square = '<rect x="5" y="5" width="6" height="6"/>';
  const alarm = '<path d="M7 2h2v8H7zm0 10h2v2H7z"/>';
  const looks = {
    consent: ["Take part?", "#1a5fc8", square],
    waiting: ["Waiting for your browser", "#1a5fc8", square],
    recording: ["Recording", "#137333", '<circle cx="8" cy="8" r="4"/>'],
    paused: ["Paused", "#8a5a00", '<path d="M4 4h3v8H4zm5 0h3v8H9z"/>'],
    failing: ["NOT SAVING", "#b3261e", alarm],
    unsaved: ["NOT SAVED", "#b3261e", alarm],
    over: ["The study is over", "#1a5fc8", square],
    closed: ["The study is over", "#5f6368", square],
    finished: ["Finished", "#5f6368", square],
    gone: ["Not answering", "#5f6368", square],
  };
  const gone = { stage: "gone", detail: all("#detail")[0].textContent };
  let actions = [], shown = {}, watchdog;

  function ask(question) {
    for (const box of all("[data-asks]")) {
      const wasOpen = !box.hidden;
      box.hidden = box.dataset.asks !== question;
      if (!box.hidden) box.lastElementChild.focus();
      else if (wasOpen) all(`[data-ask=${box.dataset.asks}]`).find((node) => node.checkVisibility())?.focus();
    }
  }

  function showStage(stage) {
    const [title, colour, shape] = looks[stage];
    const icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="${colour}"/><g fill="white">${shape}</g></svg>`;
    document.title = title + " – pocketcache";
    all("link[rel=icon]")[0].href = "data:image/svg+xml," + encodeURIComponent(icon);
    document.documentElement.style.setProperty("--tone", colour);
    write("h1", title);
    ask("");
    for (const node of all("[data-in]")) node.hidden = !node.dataset.in.split(" ").includes(stage);
    if (!document.activeElement.checkVisibility()) all("h1")[0].focus();
  }

  function showDays(days) {
    const most = Math.max(1, ...days.map((day) => day.requests)), chart = all("#days")[0];
    chart.replaceChildren(...days.flatMap((day) => {
      const bar = make("i");
      bar.style.width = (100 * day.requests) / most + "%";
      return [make("span", day.name), bar, make("span", day.requests.toLocaleString("en"))];
    }));
    chart.ariaLabel = "Requests by day: " + days.map((day) => `${day.name}, ${day.requests}`).join("; ");
  }

  function button(text, action, label) {
    const node = Object.assign(make("button", label), { text });
    node.dataset.do = action;
    return node;
  }

  // Buttons, since a browser saves the state of other controls with its session.
  function showSites(sites) {
    const focused = document.activeElement.text;
    all("#sites")[0].replaceChildren(...sites.map(({ name, excluded }) => {
      const item = make("li", excluded ? name + " is kept out. " : "");
      if (excluded) item.append(button(name, "include", "Record it again"), button(name, "forget-site", "Erase its earlier visits"));
      else item.append(button(name, "exclude", "Keep out " + name));
      return item;
    }));
    all("#sites button").find((node) => node.text === focused)?.focus();
  }

  const list = (selector, draw) => (items) => all(selector)[0].replaceChildren(...items.map(draw));
  const parts = {
    stage: showStage, days: showDays, sites: showSites,
    consent: list("#consent", (text) => make("p", text)),
    earlier: list("#earlier", (path) => make("li", path)),
    folders: list("#folders", (path) => button(path, "finish", "Save in " + path)),
  };

  function show(view) {
    for (const [part, draw] of Object.entries(parts)) {
      if (JSON.stringify(view[part]) !== JSON.stringify(shown[part])) draw(view[part] ?? []);
    }
    for (const id of ["detail", "message", "about", "id", "total", "excluded", "example", "saved", "content", "sendTo", "leaving"]) write("#" + id, view[id]);
    const holds = (name) => view[name] === true || view[name]?.length > 0;
    for (const node of all("[data-if]")) node.hidden = !holds(node.dataset.if);
    for (const node of all("[data-unless]")) node.hidden = holds(node.dataset.unless);
    shown = view;
  }

  document.onkeydown = (event) => {
    if (event.key === "Escape") ask("");
    if (event.key === "Enter" && event.target.matches("input")) event.target.closest("p").querySelector("button").click();
  };
  document.onclick = (event) => {
    const pressed = event.target.closest("button");
    if (!pressed) return;
    const box = pressed.matches("[data-typed]") ? pressed.closest("p").querySelector("input") : null;
    const text = box?.value.trim() ?? pressed.text;
    if (box) box.value = "";
    if (pressed.dataset.do && text !== "") actions.push({ name: pressed.dataset.do, text });
    ask(pressed.dataset.ask);
  };

  return {
    exchange(view) {
      const chosen = actions;
      actions = [];
      show(chosen.length ? { ...view, message: chosen[0].name === "finish" ? "One moment… Saving can take a few minutes." : "One moment…" } : view);
      clearTimeout(watchdog);
      watchdog = setTimeout(show, chosen.length ? 600e3 : 10e3, gone);
      return { actions: chosen, visible: !document.hidden };
    },
  };
}
