// A site's items, each of which is its own face or has several.

import { sum } from "./format.js";

export const facesOf = (item) => item.faces ?? [item];

/** A quantity of an item, with those of its several faces added. */
export const totalOf = (item, field) => (item[field] ?? 0) + sum(item.faces ?? [], (face) => face[field] ?? 0);
