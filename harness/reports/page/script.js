"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const form = document.getElementById("filter");
const words = document.getElementById("words");
const device = document.getElementById("device");
// Not the reproducer, which names nearly everything.
const cards = all(".card").map((card) => ({
  card,
  text: all(":scope > :not(details)", card).map((part) => part.textContent).join(" ").toLowerCase(),
}));

function applyFilter() {
  const wanted = words.value.toLowerCase().split(/\s+/).filter(Boolean);
  const holdsAll = (text) => wanted.every((word) => text.includes(word));
  const onDevice = (element) => device.value === "" || element.dataset.device === device.value;
  const states = all("label", form)
    .filter((label) => label.control.checked)
    .map((label) => label.querySelector(".badge").classList[1]);
  for (const { card, text } of cards)
    card.hidden = !(holdsAll(text) && onDevice(card) && states.includes(card.dataset.state));
  for (const part of all(".part")) part.hidden = !onDevice(part);
  const leadsToACard = (link) => document.getElementById(link.hash.slice(1))?.hidden === false;
  for (const row of all("#grid tbody tr"))
    row.hidden = !holdsAll(row.cells[0].textContent) && !all("a", row).some(leadsToACard);
  for (const row of all("#grid tr"))
    [...row.cells].slice(1).forEach((cell, index) => (cell.hidden = device.value !== "" && device.value !== `${index}`));
  document.getElementById("none").hidden = cards.some(({ card }) => !card.hidden);
}

function openLinkedCard() {
  const card = document.getElementById(location.hash.slice(1));
  if (!card?.classList.contains("card")) return;
  card.open = true;
  card.hidden = false;
  card.scrollIntoView();
}

for (const block of navigator.clipboard ? all(".code") : []) {
  const button = block.appendChild(document.createElement("button"));
  button.textContent = "Copy";
  button.onclick = () => navigator.clipboard.writeText(block.firstChild.textContent).then(() => (button.textContent = "Copied"));
}
form.hidden = false;
form.oninput = applyFilter;
form.onsubmit = (event) => event.preventDefault();
addEventListener("hashchange", openLinkedCard);
applyFilter();
openLinkedCard();
