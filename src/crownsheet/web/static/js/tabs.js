// A row of tabs: one stop for the Tab key, and arrows within it.

const STEPS = { ArrowLeft: -1, ArrowRight: 1 };

export function moveByArrows(list) {
  list.addEventListener("keydown", (event) => {
    const tabs = [...list.children];
    if (!(event.key in STEPS) || event.altKey) return;
    event.preventDefault();
    const next = tabs.at((tabs.indexOf(event.target) + STEPS[event.key]) % tabs.length);
    next.focus();
    next.click();
  });
}

export function markChosen(list, chosen) {
  for (const tab of list.children) {
    tab.ariaSelected = String(tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
  }
  chosen?.scrollIntoView({ block: "nearest", inline: "nearest" });
}
