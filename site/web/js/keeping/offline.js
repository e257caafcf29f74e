/** The page's side of keeping the book offline: asking for it, and moving to a new release. */

import { leaving, root, say } from "../config.js";
import { notify, onActions } from "../dom.js";
import { one, sure } from "../sure.js";

const SCRIPT = `${root}offline.js`;
const workers = navigator.serviceWorker;
const news = new BroadcastChannel(`estim-offline ${root}`);
let justLoaded = true;

/** @returns {Promise<ServiceWorkerRegistration | undefined>} this book's, not a neighbour's */
async function registration() {
  const found = await workers.getRegistration(root);
  return found?.scope === root ? found : undefined;
}

// When a new release takes over, every open page of the old one reloads.
let controlled = workers?.controller?.scriptURL === SCRIPT;
workers?.addEventListener("controllerchange", () => {
  if (controlled) location.reload();
  controlled = true;
});

/** @param {HTMLElement} panel */
export async function offerOffline(panel) {
  const [keep, remove] = panel.querySelectorAll("button");
  const status = one(panel, "[role=status]");
  /**
   * @param {string} state
   * @param {...number} values
   */
  const show = (state, ...values) => {
    panel.dataset.offline = state;
    keep.hidden = !["none", "failed"].includes(state);
    remove.hidden = state !== "kept";
    status.textContent = say(`offline_${state}`, ...values);
  };
  const signal = leaving;

  /**
   * Follow a worker through its download.
   * @param {ServiceWorker} worker
   * @param {boolean} isUpdate
   */
  const follow = (worker, isUpdate) => {
    const look = () => {
      if (worker.state === "activated") show("kept");
      else if (isUpdate && worker.state === "installed") offerRelease(worker);
      else if (!isUpdate && worker.state === "redundant") show("failed");
    };
    worker.addEventListener("statechange", look, { signal });
    look();
  };

  onActions(panel, {
    keep: async () => {
      show("saving", 0);
      try {
        const made = await workers.register(SCRIPT, { updateViaCache: "none" });
        follow(sure(made.installing ?? made.waiting ?? made.active), false);
        navigator.storage.persist?.();
      } catch {
        show("failed");
      }
    },
    remove: async () => {
      await (await registration())?.unregister();
      const ours = (await caches.keys()).filter((name) => name.startsWith(`estim ${root} `));
      await Promise.all(ours.map((name) => caches.delete(name)));
      controlled = false;
      show("none");
    },
  });
  /** @param {MessageEvent<number>} event */
  const progress = ({ data }) => panel.dataset.offline === "saving" && show("saving", data);
  news.addEventListener("message", progress, { signal });

  let kept;
  try {
    kept = await registration();
  } catch {
    return show("impossible");
  }
  const arriving = kept?.installing ?? kept?.waiting;
  show(kept?.active ? "kept" : arriving ? "saving" : "none", 0);
  if (justLoaded) kept?.waiting?.postMessage("if-alone");
  if (justLoaded) kept?.update().catch(() => {});
  justLoaded = false;
  if (arriving) follow(arriving, Boolean(kept?.active));
  const updating = () => kept?.active && follow(sure(kept.installing), true);
  kept?.addEventListener("updatefound", updating, { signal });
}

/** @param {ServiceWorker} worker has the whole of a new release, and waits */
function offerRelease(worker) {
  notify(say("new_release"), { label: say("reload"), run: () => worker.postMessage("now") });
}
