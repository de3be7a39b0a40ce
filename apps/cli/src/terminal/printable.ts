/** Characters that a terminal would act on, or that reorder the text around them. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

const hex = (character: string, digits: number) => character.charCodeAt(0).toString(16).padStart(digits, '0');

/** Escapes control characters, including line breaks. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (each) => (each <= '\xff' ? `\\x${hex(each, 2)}` : `\\u${hex(each, 4)}`));
}

/** Keeps the line breaks. */
export const printableLines = (text: string) => text.split('\n').map(printable).join('\n');

/** JSON that parses to the same value, but is harmless on a terminal. */
export function printableJson(value: unknown): string {
  return JSON.stringify(value, null, 2).replace(UNSAFE, (each) =>
    each === '\n' ? each : `\\u${hex(each, 4)}`,
  );
}
