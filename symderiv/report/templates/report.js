const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const search = document.getElementById("search");
const buttons = all("[data-filter]");
const GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega".split(" ");

// One spelling for γ₁, \gamma_1 and gamma1, and for Eq.19, equation (19) and eq19.
function plain(text) {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f\\$]/g, "")
    .replace(/[α-ω]/g, (letter) => GREEK[letter.charCodeAt(0) - 945])
    .replace(/_\{?(\d+)\}?/g, "$1")
    .replace(/\b(?:equations?|eqn?s?)\.?\s*\(?(\d+)\)?/g, "eq$1")
    .replace(/\b(appendix|section|table|line)\s+(?=\d)/g, "$1");
}

function wordsOf(element) {
  const own = element.cloneNode(true);
  for (const related of all(".related", own)) related.remove();
  const section = element.closest(".part")?.querySelector("h2").textContent.split(":")[0] ?? "";
  return plain([element.dataset.words ?? "", section, ...[...own.children].map((part) => part.textContent)].join(" "));
}

const claims = all("article").map((element) => ({ element, text: null }));

// A word that ends in a number is not the start of a longer number: eq1 is not eq19.
function matcher(word) {
  const pattern = new RegExp(word.replace(/[.*+?^()[\]{}|]/g, "\\$&") + (/\d$/.test(word) ? "(?!\\d)" : ""));
  return (text) => pattern.test(text);
}

// The address is the one record of the search and the filter, so that Back and a shared link restore them.
function show() {
  const state = new URLSearchParams(location.search);
  const query = state.get("q") ?? "";
  const chosen = state.getAll("verdict");
  const tests = plain(query).replace(/\b(limit|assumption|definition)s\b/g, "$1").split(/\s+/).filter(Boolean).map(matcher);
  const active = tests.length + chosen.length > 0;
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const found = claims.filter((claim) => tests.every((test) => test((claim.text ??= wordsOf(claim.element)))));
  const matching = new Set(found);
  if (search.value !== query) search.value = query;
  for (const claim of claims) {
    const { element } = claim;
    const wanted = matching.has(claim) && (!chosen.length || chosen.includes(element.dataset.verdict));
    element.hidden = active ? !wanted : element.classList.contains("folded") && element !== target;
  }
  for (const button of buttons) {
    const count = found.filter(({ element }) => element.dataset.verdict === button.dataset.filter).length;
    button.setAttribute("aria-pressed", chosen.includes(button.dataset.filter));
    button.textContent = `${count} ${button.dataset.filter}`;
  }
  for (const part of all(".part")) part.hidden = active && !part.querySelector("article:not([hidden])");
  for (const overview of all(".overview")) overview.hidden = active;
  const count = all("article:not([hidden])").length;
  document.getElementById("shown").textContent = active ? `${count} shown` : "";
  document.getElementById("nothing")?.toggleAttribute("hidden", !active || count > 0);
  return target;
}

function go(query, chosen, { replace = false, hash = "" } = {}) {
  const address = new URL(location.href);
  address.search = new URLSearchParams([...(query ? [["q", query]] : []), ...chosen.map((one) => ["verdict", one])]);
  address.hash = hash;
  history[replace ? "replaceState" : "pushState"](null, "", address);
  return show();
}

const chosen = () => new URLSearchParams(location.search).getAll("verdict");
let typing = false; // a whole search is one step back, and not one a letter
search.addEventListener("input", () => {
  go(search.value, chosen(), { replace: typing });
  typing = true;
});
search.addEventListener("blur", () => (typing = false));
for (const button of buttons) {
  button.addEventListener("click", () => {
    const others = chosen().filter((one) => one !== button.dataset.filter);
    go(search.value, others.length < chosen().length ? others : [...others, button.dataset.filter]);
  });
}
// A link may lead to something that the filter hides.
document.addEventListener("click", (event) => {
  const hash = event.target.closest("a")?.getAttribute("href");
  const target = hash?.startsWith("#") && document.getElementById(hash.slice(1));
  if (!target || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (target.tagName === "DETAILS") target.open = true;
  if (!target.closest("[hidden]")) return;
  event.preventDefault();
  go("", [], { hash });
  location.replace(hash);
  target.scrollIntoView();
});
addEventListener("popstate", () => {
  typing = false;
  show();
});
addEventListener("hashchange", show);
if (innerWidth < 640) document.getElementById("contents")?.removeAttribute("open");
show()?.scrollIntoView();

// A formula that is a little too wide is set smaller. A wider one scrolls, by touch or by the keyboard.
const fitting = new IntersectionObserver((seen) => {
  for (const { target: box } of seen.filter((one) => one.isIntersecting)) {
    box.style.fontSize = "";
    if (box.scrollWidth <= box.clientWidth + 1) continue;
    box.style.fontSize = `${Math.max(0.78, (0.96 * box.clientWidth) / box.scrollWidth)}em`;
    if (box.scrollWidth > box.clientWidth + 1) box.tabIndex = 0;
  }
}, { rootMargin: "100% 0px" });
for (const box of all(".display, .wide")) fitting.observe(box);

const edges = all("#graph path");
const boxes = all("#graph [data-node]");

function reached(start, from, to) {
  const found = new Set([start]);
  for (const id of found) for (const edge of edges) if (edge.dataset[from] === id) found.add(edge.dataset[to]);
  return found;
}

function highlight(id) {
  const sides = id ? [reached(id, "to", "from"), reached(id, "from", "to")] : [];
  for (const box of boxes) box.classList.toggle("faded", !!id && !sides.some((side) => side.has(box.dataset.node)));
  for (const edge of edges) {
    const lit = sides.some((side) => side.has(edge.dataset.from) && side.has(edge.dataset.to));
    edge.classList.toggle("lit", lit);
    edge.classList.toggle("faded", !!id && !lit);
  }
}

for (const box of boxes) {
  for (const name of ["mouseenter", "focus"]) box.addEventListener(name, () => highlight(box.dataset.node));
  for (const name of ["mouseleave", "blur"]) box.addEventListener(name, () => highlight(null));
}
