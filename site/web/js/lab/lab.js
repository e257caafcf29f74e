/** @param {HTMLElement} lab */
export function openLab(lab) {}
