import fc from 'fast-check';
import { JsonText } from './json-text.js';
import { replyDeserializer, replySerializer, MAX_MESSAGE_BYTES, requestSerializer } from './packets.js';

const answered = async (response: object) =>
  replyDeserializer.deserialize((await replySerializer.serialize({ id: '1', response })).data);

it('writes what any JSON parser reads as the same packet', async () => {
  const fields = fc.dictionary(fc.constantFrom('a', '{', '\n'), fc.jsonValue());
  const property = fc.asyncProperty(fields, fc.jsonValue(), async (rest, body) => {
    const text = new JsonText(Buffer.from(JSON.stringify(body)));
    const expected = JSON.parse(JSON.stringify({ id: '1', data: { ...rest, body } }));
    for (const sent of [body, text]) {
      const { data } = await requestSerializer.serialize({ id: '1', data: { ...rest, body: sent } });
      expect(JSON.parse(data.toString())).toEqual(expected);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

it('leaves the body of a large answer unparsed', async () => {
  const body = { text: 'é\n"body":'.repeat(10_000) };
  expect(await answered({ body, code: 201 })).toEqual({
    id: '1',
    response: { code: 201, body: new JsonText(Buffer.from(JSON.stringify(body))) },
  });
});

it('refuses an answer that NATS would not carry', async () => {
  expect(await answered({ text: 'x'.repeat(MAX_MESSAGE_BYTES) })).toMatchObject({
    id: '1',
    err: { code: 413, message: expect.stringContaining('the answer is larger') },
  });
});
