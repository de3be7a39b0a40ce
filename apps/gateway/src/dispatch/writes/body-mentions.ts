import { JsonText } from '@postern/runtime';

/** Whether a body's JSON has one of these texts. A large body is not parsed. */
export function bodyMentions(body: unknown, texts: readonly string[]): boolean {
  if (body === undefined) return false;
  const json = body instanceof JsonText ? body.bytes : JSON.stringify(body);
  return texts.some((text) => json.includes(text));
}
