/**
 * The characters that each sort of text may not hold, because clients such as `oc` print it raw.
 * The patterns are global: use them with `search`, `match` and `replace`, which keep no state.
 */
export const CONTROLS = {
  /** C0, DEL and C1. */
  line: /\p{Cc}/gu,
  /** A carriage return by itself would overwrite its line. */
  lines: /[^\P{Cc}\t\n\r]|\r(?!\n)/gu,
  /** Programs separate values with NUL, and scripts from Windows end them with CR. Neither hides any text. */
  annotation: /[^\P{Cc}\0\t\n\r]|\r(?!\n|$)/gu,
  /** Display text also excludes bidirectional embeddings, overrides and isolates, which reorder a line. */
  displayLine: /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
  displayLines: /[^\P{Cc}\t\n\r]|\r(?!\n)|[\u202a-\u202e\u2066-\u2069]/gu,
} as const;

export type TextFormat = keyof typeof CONTROLS;

const CONTROL_PICTURES = 0x2400;

/** Replaces each control character with one visible character: its picture, such as ␛, or else U+FFFD. */
export function maskControls(text: string, format: TextFormat): string {
  if (text.search(CONTROLS[format]) < 0) return text;
  return text.replace(CONTROLS[format], (control) =>
    control < ' ' ? String.fromCharCode(CONTROL_PICTURES + control.charCodeAt(0)) : '\ufffd',
  );
}

/** Whether a text may have come from `maskControls`. */
export const looksMasked = (text: string) => /[\u2400-\u241f\ufffd]/.test(text);
