const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const search = document.getElementById("search");
const buttons = all("[data-filter]");
const claims = all("article").map((element) => ({
  element,
  text: element.textContent.toLowerCase(),
  verdicts: [element, ...all("[data-verdict]", element)].map((part) => part.dataset.verdict),
}));

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const chosen = buttons.filter((button) => button.ariaPressed === "true").map((button) => button.dataset.filter);
  const active = words.length + chosen.length > 0;
  for (const { element, text, verdicts } of claims) {
    const wanted = !chosen.length || verdicts.some((verdict) => chosen.includes(verdict));
    element.hidden = !(wanted && words.every((word) => text.includes(word)));
  }
  for (const part of all(".part")) part.hidden = !part.querySelector("article:not([hidden])");
  for (const overview of all(".overview")) overview.hidden = active;
  document.getElementById("shown").textContent = active ? `${all("article:not([hidden])").length} shown` : "";
}

search.addEventListener("input", filter);
for (const button of buttons) {
  button.addEventListener("click", () => {
    button.ariaPressed = String(button.ariaPressed !== "true");
    filter();
  });
}
// A link may lead to something that the filter hides.
document.addEventListener("click", (event) => {
  if (!event.target.closest("a")) return;
  search.value = "";
  for (const button of buttons) button.ariaPressed = "false";
  filter();
});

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
