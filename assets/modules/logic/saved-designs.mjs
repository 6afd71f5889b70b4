// The alternatives that the user has kept. All tabs share them, so every change starts from what is stored.
import { physicsOf } from "./design.mjs";
import { digest } from "./values.mjs";

export const STORAGE_KEY = "crisa-kept";
const STORAGE_VERSION = 1;

/** @typedef {{id: string, design: import("./types.d.ts").Design, layout: import("./types.d.ts").Layout, figures: Record<string, any>, settings?: Record<string, any>}} Kept */

const idOf = (design, layout) => digest([physicsOf(design), design.frequency_ghz, layout]);

export class SavedDesigns {
  #storage;
  #read = { text: null, entries: [] };

  /** @param {() => Storage} storage A browser may refuse it. */
  constructor(storage) {
    this.#storage = storage;
  }

  /** @returns {Kept[]} */
  get entries() {
    try {
      const text = this.#storage().getItem(STORAGE_KEY);
      if (text !== this.#read.text)
        this.#read = { text, entries: JSON.parse(text).entries.filter((each) => each.design.beams) };
      return this.#read.entries;
    } catch {
      return [];
    }
  }

  #write(entries) {
    try {
      this.#storage().setItem(STORAGE_KEY, JSON.stringify({ version: STORAGE_VERSION, entries }));
    } catch {
      throw new Error("This browser has no room to keep it; remove an alternative, or use Save design.");
    }
  }

  /** The entry with this very design and layout, whatever its names. */
  find(design, layout) {
    const { entries } = this;
    const id = entries.length && idOf(design, layout);
    return entries.find((each) => each.id === id);
  }

  /** A name that no other entry has. */
  freeName(wanted, id = null) {
    const taken = this.entries.filter((each) => each.id !== id).map((each) => each.design.name);
    const stem = taken.includes(wanted) ? wanted.replace(/ \(\d+\)$/, "").slice(0, 190) : wanted;
    let name = wanted;
    for (let number = 2; taken.includes(name); number++) name = `${stem} (${number})`;
    return name;
  }

  /** Gives the entry. Keeping the same design and layout again only renames it. */
  keep(design, layout, figures, settings) {
    const [id, { entries }] = [idOf(design, layout), this];
    const entry = { id, design: { ...design, name: this.freeName(design.name, id) }, layout, figures, settings };
    const index = entries.findIndex((each) => each.id === id);
    this.#write(index < 0 ? [...entries, entry] : entries.with(index, entry));
    return entry;
  }

  remove(id) {
    this.#write(this.entries.filter((each) => each.id !== id));
  }
}
