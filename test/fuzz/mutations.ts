import fc from 'fast-check';

const MAX_BYTES = 256 * 1024;

/** Bytes that end, open or lengthen something in one of the formats. */
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0x80, 0xff, ...Buffer.from('\n "\\%&*(),:[{')));

const mutation = fc.record({
  at: fc.nat(),
  length: fc.nat(12),
  /** 0 cuts the span out, and a large number makes the long inputs that show a stall. */
  repeats: fc.oneof(
    { weight: 30, arbitrary: fc.nat(3) },
    { weight: 1, arbitrary: fc.integer({ min: 100, max: 20_000 }) },
  ),
  inserted: fc.array(byte, { maxLength: 2 }),
});

/** Well-formed inputs, of which most then have spans cut out, repeated or added. */
export function mutated(wellFormed: fc.Arbitrary<Buffer>): fc.Arbitrary<Buffer> {
  return fc.tuple(wellFormed, fc.array(mutation, { maxLength: 3 })).map(([original, mutations]) =>
    mutations.reduce((bytes, { at, length, repeats, inserted }) => {
      const start = at % (bytes.length + 1);
      const span = bytes.subarray(start, start + length);
      return Buffer.concat([
        bytes.subarray(0, start),
        Buffer.alloc(span.length * repeats, span.length > 0 ? span : 0),
        Buffer.from(inserted),
        bytes.subarray(start + length),
      ]).subarray(0, MAX_BYTES);
    }, original),
  );
}

export const mutatedText = (wellFormed: fc.Arbitrary<string>) =>
  mutated(wellFormed.map((text) => Buffer.from(text))).map(String);
