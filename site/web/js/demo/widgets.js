/** Panel's widgets, seen as settings that the page can read, write and listen to. */

/**
 * @typedef {object} Control
 * @property {any} value the setting
 */

/**
 * @param {any} view Bokeh's view of the widget
 * @param {{kind: string, label: string}} about
 * @param {() => void} changed
 * @returns {Control}
 */
export function widget(view, { kind, label }, changed) {
  const { model } = view;
  const property = kind === "toggle" ? "active" : "value";
  model.properties[property].change.connect(changed);
  const input = view.shadow_el.querySelector("[role=slider], select, input");
  input.setAttribute("aria-label", label);
  if (input.role === "slider") describeSlider(view, input);
  return {
    get value() {
      return model[property];
    },
    set value(value) {
      model[property] = value;
    },
  };
}

/**
 * Have a screen reader say the value that is shown, which on a log scale is not the position.
 * @param {any} view
 * @param {HTMLElement} handle
 */
function describeSlider(view, handle) {
  const describe = () => {
    const text = view.pretty(view.model.value);
    if (handle.ariaValueText !== text) handle.ariaValueText = text;
  };
  new MutationObserver(describe).observe(handle, { attributeFilter: ["aria-valuetext"] });
  describe();
}
