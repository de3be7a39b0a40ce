import fc from 'fast-check';
import { CommandError } from '../command-error.js';
import { printable, printableJson } from './printable.js';

const hostile = fc.string({ unit: fc.constantFrom(...'a"\\é\n\r\t\0\x07\x1b\x7f\x9b\u202e\u2066\u2028😀') });
const HARMLESS = /^[ -~é😀]*$/u;

it('shows control characters, and leaves other text alone', () => {
  expect(printable('\x1b]0;x\x07 \u202e zoë 店\n')).toBe('\\x1b]0;x\\x07 \\u202e zoë 店\\x0a');
});

it('lets no control character through in a line, in JSON or in an error', () => {
  const property = fc.property(hostile, (text) => {
    const json = printableJson({ [text]: text });
    expect(JSON.parse(json)).toEqual({ [text]: text });
    for (const line of [printable(text), ...json.split('\n'), ...new CommandError(text).message.split('\n')])
      expect(line).toMatch(HARMLESS);
  });
  fc.assert(property, { seed: 1 });
});
