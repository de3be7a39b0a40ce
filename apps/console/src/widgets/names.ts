/** Reads and writes several names in one text field. */

/** Pasted text brings zero-width characters along, which `trim` leaves. */
const PADDING = /^[\s\u200b-\u200f\u2060]+|[\s\u200b-\u200f\u2060]+$/g;
const ITEM = /\s*"((?:[^"]|"")*)"\s*(?=[,;\n]|$)|[^,;\n]+/g;
/** Such as `cn=ana,ou=people`, which a directory may give as a name. */
const DISTINGUISHED_NAME = /^[a-z]+=(?:\\.|[^,;\\])+(?:, ?[a-z]+=(?:\\.|[^,;\\])+)+$/i;

/**
 * The names between commas, semicolons or line ends, each once. A name in double quotes is taken as it is. The
 * whole text is one name if it is among `known`, or is a distinguished name.
 */
export function splitNames(text: string, known: readonly string[] = []): string[] {
  const whole = text.replace(PADDING, '');
  if (known.includes(whole) || DISTINGUISHED_NAME.test(whole)) return [whole];
  const names = [...whole.matchAll(ITEM)].flatMap(([item, quoted]) =>
    quoted === undefined ? item.replace(PADDING, '') || [] : quoted.replaceAll('""', '"'),
  );
  return [...new Set(names)];
}

const isPlain = (name: string) => /^[^,;\n"=]+$/.test(name) && name === name.replace(PADDING, '');

/** The opposite of {@link splitNames}. */
export const joinNames = (names: readonly string[]) =>
  names.map((name) => (isPlain(name) ? name : `"${name.replaceAll('"', '""')}"`)).join(', ');
