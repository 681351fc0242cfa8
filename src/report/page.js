// The address is the one state of the page: the query holds the filter, and the fragment a finding.
const form = document.getElementById("filters");

// The findings come in batches, and a batch that is hidden whole costs the browser nothing.
function readBatches() {
  return [...document.querySelectorAll("main .batch")].map((element) => ({
    element,
    section: element.closest("section"),
    findings: [...element.querySelectorAll("article")].map((article) => ({ article, text: null })),
  }));
}

function textOf(finding, batch) {
  batch.heading ??= batch.section.firstElementChild.textContent;
  finding.text ??= `${finding.article.dataset.name} ${batch.heading} ${finding.article.textContent}`.toLowerCase();
  return finding.text;
}

// While the user reads, so that the first keystroke finds the texts ready.
function readTextsInTurns(batches, start = 0) {
  const end = start + 10;
  for (const batch of batches.slice(start, end)) {
    for (const finding of batch.findings) textOf(finding, batch);
  }
  if (end < batches.length) setTimeout(() => readTextsInTurns(batches, end));
}

function setHidden(element, isHidden) {
  if (element.hidden !== isHidden) element.hidden = isHidden;
}

function linkedElement() {
  return document.getElementById(location.hash.slice(1));
}

function applyFilter(batches) {
  const words = form.elements.text.value.toLowerCase().split(/\s+/).filter(Boolean);
  const choices = [...form.querySelectorAll("select")].filter((select) => select.value).map(({ name, value }) => [`data-${name}`, value]);
  const linked = linkedElement();
  const fits = (finding, batch) =>
    choices.every(([name, value]) => finding.article.getAttribute(name)?.split("\n").includes(value)) &&
    words.every((word) => textOf(finding, batch).includes(word));

  const sectionsInView = new Set();
  let shown = 0;
  let all = 0;
  for (const batch of batches) {
    const fitting = batch.findings.map((finding) => finding.article === linked || fits(finding, batch));
    const count = fitting.filter(Boolean).length;
    setHidden(batch.element, count === 0);
    if (count > 0) {
      batch.findings.forEach(({ article }, position) => setHidden(article, !fitting[position]));
      sectionsInView.add(batch.section);
    }
    shown += count;
    all += fitting.length;
  }
  for (const { section } of batches) setHidden(section, !sectionsInView.has(section));
  showReleases(sectionsInView, words.length + choices.length > 0);
  form.querySelector("output").textContent = `${shown} of ${all}`;
}

// A timeline folds each release. A filter opens those that have a match, and hides the others.
function showReleases(sectionsInView, isFiltered) {
  const folds = document.querySelectorAll("details.fold");
  const sections = folds.length > 0 ? [...sectionsInView] : [];
  for (const fold of folds) {
    const hasMatch = sections.some((section) => fold.contains(section));
    setHidden(fold, isFiltered && !hasMatch && !fold.contains(linkedElement()));
    if (isFiltered && hasMatch) fold.open = true;
  }
}

// A finding in a group shares its explanation, which may be far above it.
function explainInPlace(article) {
  const shared = article.closest(".cause")?.querySelector(":scope > header");
  if (!shared || article.querySelector(".shared")) return;
  const copy = document.createElement("div");
  copy.className = "shared";
  copy.append(...[...shared.querySelectorAll("p")].map((paragraph) => paragraph.cloneNode(true)));
  article.querySelector(".sides").after(copy);
}

function showLinked() {
  const linked = linkedElement();
  if (!linked) return;
  if (linked.matches("article")) explainInPlace(linked);
  for (let fold = linked.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  const isSticky = getComputedStyle(form).position === "sticky";
  document.documentElement.style.scrollPaddingTop = `${isSticky ? form.offsetHeight : 0}px`;
  // What comes into view gets its real height only then, and moves the finding.
  const scroll = (times) => {
    linked.scrollIntoView();
    if (times > 1) requestAnimationFrame(() => scroll(times - 1));
  };
  scroll(4);
}

function followAddress(batches) {
  const query = new URLSearchParams(location.search);
  for (const field of form.querySelectorAll("input, select")) field.value = query.get(field.name) ?? "";
  for (const select of form.querySelectorAll("select")) select.selectedIndex = Math.max(select.selectedIndex, 0);
  applyFilter(batches);
  showLinked();
}

// One search is one step of the history, however many keys it takes.
function writeAddress(isTyping) {
  const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  const address = new URL(location);
  address.search = query;
  address.hash = "";
  try {
    if (isTyping && history.state?.isTyping) history.replaceState({ isTyping }, "", address);
    else history.pushState({ isTyping }, "", address);
  } catch {
    // A sandboxed page, as some CI services show it, may not change its address.
  }
}

if (form) {
  const batches = readBatches();
  form.addEventListener("input", (event) => {
    writeAddress(event.target.name === "text");
    applyFilter(batches);
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("popstate", () => followAddress(batches));
  form.hidden = false;
  followAddress(batches);
  readTextsInTurns(batches);
}
