// The page's elements. All text goes in as text, never as markup.

/** @param {string} id */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @param {string} id
 * @param {string} text
 * @param {boolean} [bad] Shows it in red.
 */
export function show(id, text, bad = false) {
  const target = element(id);
  if (target.textContent !== text) target.textContent = text;
  target.classList.toggle('bad', bad);
}

/**
 * Makes the element hold a button for each name, of which `chosen` is pressed.
 * @param {string} id
 * @param {string[]} names
 * @param {string} chosen
 * @param {(name: string) => void} onClick
 */
export function showButtons(id, names, chosen, onClick) {
  const row = element(id);
  const buttons = () => Array.from(row.querySelectorAll('button'));
  if (buttons().map((button) => button.value).join() !== names.join()) {
    row.replaceChildren(...names.map((name) => {
      const button = document.createElement('button');
      button.value = button.textContent = name;
      button.addEventListener('click', () => onClick(name));
      return button;
    }));
  }
  for (const button of buttons()) button.setAttribute('aria-pressed', `${button.value === chosen}`);
  return buttons();
}

/**
 * A dash for NaN, which stands for a figure with nothing to measure it on.
 * @param {number} value
 * @param {number} digits
 */
export function fixed(value, digits) {
  return Number.isFinite(value) ? value.toFixed(digits).replace(/^-(?=[0.]*$)/, '') : '–';
}
