import { CONTROLS, looksMasked, maskControls, type TextFormat } from '../control-characters.js';
import type { Kind } from '../kind.js';
import type { ApiObject } from '../object.js';
import { mapStrings } from '../schema/text-formats.js';
import { invalid, MAX_CAUSES, type FieldError } from '../status.js';
import { fieldAt, invalidValue } from './field-errors.js';

const ONE_LINE = 'may not contain a new line or tab, or any other control character';
const LINES = 'may not contain control characters other than line breaks and tabs';
const BIDI = ', or characters that override the direction of text';

const RULES: Record<TextFormat, string> = {
  line: ONE_LINE,
  lines: LINES,
  annotation: LINES,
  displayLine: ONE_LINE + BIDI,
  displayLines: LINES + BIDI,
};

/**
 * Rejects control characters, so that no write stores one. As an exception, a string that `previous` holds in
 * masked form may be sent in its original form, as by an old manifest, and is masked again.
 */
export function rejectControlCharacters<T extends ApiObject>(kind: Kind<T>, object: T, previous?: T): T {
  const errors: FieldError[] = [];
  let shown: MaskedTexts | undefined;
  const result = mapStrings(kind, object, (text, format, path) => {
    const index = text.search(CONTROLS[format]);
    if (index < 0 || errors.length >= MAX_CAUSES) return text;
    shown ??= maskedTextsOf(kind, previous);
    const known = shown.get(text.length);
    const masked = known && maskControls(text, format);
    if (masked && known.has(masked)) return masked;
    // The rest of the text may be a secret.
    errors.push(invalidValue(fieldAt(path), text[index], RULES[format]));
    return text;
  });
  if (errors.length > 0) throw invalid(kind, object.metadata.name, errors);
  return result;
}

/** Grouped by length, which masking preserves. That avoids masking a long string that cannot match. */
type MaskedTexts = Map<number, Set<string>>;

function maskedTextsOf<T extends ApiObject>(kind: Kind<T>, object: T | undefined): MaskedTexts {
  const texts: MaskedTexts = new Map();
  if (!object) return texts;
  mapStrings(kind, object, (text) => {
    if (looksMasked(text)) texts.set(text.length, (texts.get(text.length) ?? new Set<string>()).add(text));
    return text;
  });
  return texts;
}
