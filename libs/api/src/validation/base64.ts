/** The `base64` command wraps its output, and Kubernetes accepts that. */
export const withoutLineBreaks = (encoded: string) => encoded.replace(/[\r\n]+/g, '');

export function isBase64(text: string): boolean {
  const joined = withoutLineBreaks(text);
  return joined.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(joined);
}
