// Switch the product on the public form without losing what was typed.
// Only the chosen product's fields are in the page, so no other's values can be sent.
"use strict";

{
  let shown = document.getElementById("product");
  const spare = [...document.querySelectorAll("template")].map((each) => document.importNode(each.content.firstElementChild, true));
  const products = new Map([shown, ...spare].map((each) => [each.dataset.family, each]));
  const typed = new Map();
  const onArrival = new WeakMap();

  // A part number belongs to its own product.
  const shared = (product) => [...product.querySelectorAll("[name^='f.']:not([name='f.part'])")];
  const canHold = (box, value) => !box.options || [...box.options].some((option) => option.value === value);

  function show(next) {
    for (const box of shared(shown)) {
      if (box.value !== (onArrival.get(box) ?? "")) typed.set(box.name, box.value);
    }
    for (const box of shared(next)) {
      if (typed.has(box.name) && canHold(box, typed.get(box.name))) box.value = typed.get(box.name);
      onArrival.set(box, box.value);
      if (box.value) box.closest("details")?.setAttribute("open", "");
    }
    shown.replaceWith(next);
    shown = next;
  }

  const tabs = document.querySelectorAll("[data-product]");
  for (const tab of tabs) {
    tab.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      const next = products.get(tab.dataset.product);
      if (next === shown) return;
      show(next);
      for (const other of tabs) other.removeAttribute("aria-current");
      tab.setAttribute("aria-current", "page");
      document.getElementById("pdf-form").search = tab.search;
      document.getElementById("alert").replaceChildren();
      history.replaceState(null, "", tab.search);
    });
  }
}
