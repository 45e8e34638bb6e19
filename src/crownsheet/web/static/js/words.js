// Counts and cell addresses, as they are written. Rows and columns count from 1.

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

export const figure = (number) => number.toLocaleString("en-US");

export const count = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function letters(col) {
  if (col <= 0) return "";
  return letters(Math.floor((col - 1) / ALPHABET.length)) + ALPHABET[(col - 1) % ALPHABET.length];
}

export const address = (row, col) => `${letters(col)}${row}`;

/** Null if it is no address. */
export function position(text) {
  const found = /^\$?([A-Z]{1,3})\$?([1-9]\d{0,6})$/.exec(text.trim().toUpperCase());
  if (!found) return null;
  const col = [...found[1]].reduce((sum, letter) => sum * ALPHABET.length + ALPHABET.indexOf(letter) + 1, 0);
  return { row: Number(found[2]), col };
}
