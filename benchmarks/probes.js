/** Clocks inside the page, so that the benchmark's own round trips are not measured. */

/**
 * @param {() => any} condition
 * @returns {Promise<number>} the time of the first frame in which it holds
 */
async function when(condition) {
  while (!condition()) await new Promise(requestAnimationFrame);
  return performance.now();
}

const firstDemo = () => document.querySelector("[data-demo]");
const viewIn = (slot) => window.Bokeh?.index.roots.find((view) => slot?.contains(view.el));

window.probes = {
  visible: when(() => viewIn(firstDemo()?.querySelector("[data-root=plot0]"))?.has_finished()),
  live: when(() => firstDemo()?.dataset.state === "live"),
  settled: () =>
    when(() => !document.querySelector("[data-demo]:not([data-state=live]), [data-busy]")),

  /**
   * @param {string} href
   * @returns {Promise<number>} milliseconds from the click until the first demo, if any, is live
   */
  async follow(href) {
    const before = document.body;
    const start = performance.now();
    [...document.querySelectorAll("#contents a")].find((link) => link.href === href).click();
    const there = () =>
      document.body !== before && (firstDemo()?.dataset.state ?? "live") === "live";
    return (await when(there)) - start;
  },

  /**
   * Move each control of a demo one stop from its default and back, some times over.
   * @param {string} name
   * @returns {Promise<number[]>} milliseconds from each move until its frame is drawn
   */
  async moves(name) {
    const figure = document.querySelector(`[data-demo="${name}"]`);
    figure.scrollIntoView();
    const pairs = [...figure.querySelectorAll(".control > [data-root]")].map((slot) => {
      const { model } = viewIn(slot);
      const key = "active" in model.properties ? "active" : "value";
      const home = model[key];
      const options = model.options?.map((option) => [option].flat()[0]);
      const stop = home + (home + model.step > model.end ? -model.step : model.step);
      const away = key === "active" ? !home : options ? options.find((o) => o !== home) : stop;
      return [away, home].map((value) => () => (model[key] = value));
    });
    const press = (key) => () =>
      figure.querySelector(".handle").dispatchEvent(new KeyboardEvent("keydown", { key }));
    if (figure.querySelector(".handle")) pairs.push(["ArrowUp", "ArrowDown"].map(press));
    const times = [];
    while (times.length < 12) {
      for (const move of pairs.flat()) {
        await new Promise((resolve) => setTimeout(resolve, 20 + 17 * Math.random()));
        const drawn = new Promise((resolve) => {
          const observer = new MutationObserver(() => resolve(observer.disconnect()));
          observer.observe(figure, { attributeFilter: ["data-revision"] });
        });
        const start = performance.now();
        move();
        await drawn;
        times.push(performance.now() - start);
      }
    }
    return times;
  },
};
