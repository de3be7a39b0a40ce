import { parseUrl } from './parse-url.js';

const BASE = 'https://base.example';
const LONG = '漢'.repeat(301);

it.each(['https://', ' HTTPS:', 'http:\\\\', 'ht\ttps:/\n/', '//', '/\\', 'https://user@'])(
  'refuses a long host after %j',
  (start) => {
    expect(URL.parse(`${start}${LONG}/`, 'wss://base.example')).not.toBeNull();
    expect(parseUrl(`${start}${LONG}/`, 'wss://base.example')).toBeNull();
  },
);

it.each(['https://bücher.example:8443/cb', `https://example.org/${LONG}`, `/login?then=${LONG}`])(
  'reads any other text as URL.parse does (%#)',
  (text) => {
    expect(parseUrl(text, BASE).href).toBe(new URL(text, BASE).href);
  },
);
