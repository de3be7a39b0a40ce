import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '@postern/files';
import { Agent, type Dispatcher, EnvHttpProxyAgent, request } from 'undici';
import { CommandError } from '../command-error.js';
import type { Connection } from './connection.js';

const TIMEOUTS = { headersTimeout: 60_000, bodyTimeout: 60_000 };
const UNKNOWN_AUTHORITY = /SELF_SIGNED|UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/;
const MAX_RETRIES = 5;
/** A longer wait, as for a throttled login, is left to the person. */
const MAX_WAIT_SECONDS = 10;

type Options = Pick<Dispatcher.RequestOptions, 'method' | 'headers'> & { body?: string };

/** HTTPS with one set of TLS settings, through `HTTPS_PROXY` for any host but this machine. */
export class Transport {
  private direct?: Dispatcher;
  private proxied?: Dispatcher;

  constructor(private readonly tls: Connection['tls']) {}

  /** Redirects are not followed. A 429 did nothing, so any request may be sent again after its `Retry-After`. */
  async exchange(url: string, options: Options) {
    for (let retries = 0; ; retries++) {
      const answer = await this.exchangeOnce(url, options);
      const seconds = Number(/^\d+$/.exec(String(answer.headers['retry-after']))?.[0] ?? Infinity);
      if (answer.statusCode !== 429 || seconds > MAX_WAIT_SECONDS || retries === MAX_RETRIES) return answer;
      await sleep(seconds * 1000);
    }
  }

  private async exchangeOnce(url: string, options: Options) {
    const { hostname, origin } = new URL(url);
    try {
      const response = await request(url, {
        ...options,
        ...TIMEOUTS,
        dispatcher: this.dispatcherFor(hostname),
      });
      return { ...response, text: await response.body.text() };
    } catch (error) {
      const hint = UNKNOWN_AUTHORITY.test(String(errorCode(error)))
        ? '; pass its CA with --certificate-authority'
        : '';
      throw new CommandError(`cannot reach ${origin}: ${causeOf(error)}${hint}`);
    }
  }

  private dispatcherFor(hostname: string): Dispatcher {
    const { tls } = this;
    return /^(localhost|127\.[\d.]+|\[::1\])$/.test(hostname)
      ? (this.direct ??= new Agent({ connect: tls }))
      : (this.proxied ??= new EnvHttpProxyAgent({ connect: tls, requestTls: tls }));
  }
}

function causeOf(error: unknown): string {
  // A name with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError) return causeOf(error.errors.at(-1));
  return error instanceof Error ? error.message.trim() : String(error);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
