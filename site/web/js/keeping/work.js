/**
 * The reader's work: edited cells and solved exercises, each by `page#label`. It has one format,
 * in the browser's storage and in exported files:
 * `{"format": "estim-work", "version": 1, "cells": {key: code}, "solved": [key]}`.
 * In storage it may also list, as `"imported": [key]`, the cells that are as a file brought them.
 */
import { say } from "../config.js";
import { notify } from "../dom.js";
import { losses } from "./release.js";

const STORAGE_KEY = "estim.work";
const FORMAT = "estim-work";
const VERSION = 1;

/** @typedef {{cells: Map<string, string>, solved: Set<string>, imported: Set<string>}} Work */

/**
 * Changes that storage has not taken. They last while the tab does, and can be exported.
 * @type {((work: Work) => void)[]}
 */
const unsaved = [];
losses.add(() => (unsaved.length ? say("loses_work") : undefined));

/** Work that cannot be read. `reason` is the key of the phrase that says why. */
export class Unreadable extends Error {
  /** @param {"work_damaged" | "work_newer"} reason */
  constructor(reason) {
    super(say(reason));
    this.reason = reason;
  }
}

/**
 * @param {string} text
 * @returns {Work}
 */
export function parse(text) {
  let data;
  try {
    data = JSON.parse(text);
  } catch {
    throw new Unreadable("work_damaged");
  }
  if (data?.format === FORMAT && data.version > VERSION) throw new Unreadable("work_newer");
  /** @param {unknown} value */
  const isText = (value) => typeof value === "string";
  const sound =
    data?.format === FORMAT &&
    data.version === VERSION &&
    data.cells?.constructor === Object &&
    Object.values(data.cells).every(isText) &&
    Array.isArray(data.solved) &&
    data.solved.every(isText);
  if (!sound) throw new Unreadable("work_damaged");
  return {
    cells: new Map(Object.entries(data.cells)),
    solved: new Set(data.solved),
    imported: new Set(Array.isArray(data.imported) ? data.imported : []),
  };
}

/**
 * @param {Work} work
 * @returns {string}
 */
export function serialise({ cells, solved, imported }) {
  const data = {
    cells: Object.fromEntries(cells),
    solved: [...solved],
    imported: imported.size ? [...imported] : undefined,
  };
  return JSON.stringify({ format: FORMAT, version: VERSION, ...data }, null, 1);
}

/** @returns {{work: Work, writable: boolean}} what is stored, and whether it may be replaced */
function stored() {
  const work = { cells: new Map(), solved: new Set(), imported: new Set() };
  try {
    const text = localStorage.getItem(STORAGE_KEY);
    if (text === null) return { work, writable: true };
    try {
      return { work: parse(text), writable: true };
    } catch (error) {
      const newer = error instanceof Unreadable && error.reason === "work_newer";
      notify(say(newer ? "stored_newer" : "stored_damaged"));
      if (newer) return { work, writable: false };
      localStorage.setItem(`${STORAGE_KEY}.damaged.${Date.now()}`, text);
      localStorage.removeItem(STORAGE_KEY);
      return { work, writable: true };
    }
  } catch {
    return { work, writable: false };
  }
}

/** @returns {Work} */
export function currentWork() {
  const { work } = stored();
  for (const change of unsaved) change(work);
  return work;
}

let warned = false;

/**
 * Change the work. Storage is read afresh each time, since another tab may have written to it.
 * @param {(work: Work) => void} change
 */
export function changeWork(change) {
  const { work, writable } = stored();
  unsaved.push(change);
  for (const pending of unsaved) pending(work);
  if (writable && write(work)) {
    unsaved.length = 0;
    warned = false;
  } else if (!warned) {
    warned = true;
    notify(say("not_saved"));
  }
}

/**
 * @param {Work} work
 * @returns {boolean} whether storage took it
 */
function write(work) {
  try {
    localStorage.setItem(STORAGE_KEY, serialise(work));
    return true;
  } catch {
    return false;
  }
}
