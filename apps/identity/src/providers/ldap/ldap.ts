import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type LdapUrl, parseLdapUrl, type ProviderSettings } from '@postern/api';
import type { Credentials } from '@postern/contracts';
import { type Entry, NoSuchObjectError, ResultCodeError } from 'ldapts';
import { Denial, type PasswordProvider, type Person, type Sources } from '../provider.js';
import { secretPassword } from '../secret-text.js';
import type { Steps } from '../steps.js';
import { Connection, type Server } from './connection.js';
import { type Attributes, EVERY_ATTRIBUTE, personOf, requestedAttributes } from './entry.js';
import { userFilter } from './filter.js';
import { RefusalDelay } from './refusal-delay.js';

export async function ldap(
  settings: ProviderSettings['ldap'],
  sources: Sources,
  timeoutMs: number,
): Promise<PasswordProvider> {
  const { bindDN, bindPassword, insecure, attributes } = settings;
  const url = parseLdapUrl(settings.url);
  const searcher =
    bindDN && bindPassword
      ? { dn: bindDN, password: await secretPassword(sources, bindPassword, 'bindPassword') }
      : undefined;
  const security = url.secure ? 'ldaps' : insecure ? 'none' : 'starttls';
  const ca = await sources.ca(settings.ca);
  return new LdapProvider(
    { host: url.host, port: url.port, security, ca, timeoutMs },
    url,
    attributes,
    searcher,
  );
}

/** Wrong credentials (48, 49), and the results by which directories report a locked or disabled account. */
const REFUSALS = new Set([48, 49, 19, 50, 53]);

const isRefusal = (error: unknown): error is ResultCodeError =>
  error instanceof ResultCodeError && REFUSALS.has(error.code);

class LdapProvider implements PasswordProvider {
  readonly flow = 'password';
  private readonly delay = new RefusalDelay();

  constructor(
    private readonly server: Server,
    private readonly url: LdapUrl,
    private readonly attributes: Attributes,
    private readonly searcher?: { dn: string; password: string },
  ) {}

  probe(steps: Steps): Promise<void> {
    return Connection.use(this.server, steps, async (connection) => {
      await this.bindForSearch(connection, steps);
      await steps.run(
        'search the base',
        () => this.search(connection, randomUUID()),
        () => this.url.baseDN,
      );
    });
  }

  async check({ username, password }: Credentials, steps: Steps): Promise<Person> {
    // An empty password is an unauthenticated bind, which some directories accept (RFC 4513, 5.1.2).
    if (username === '' || password === '') throw new Denial('the user name or the password is empty');
    return Connection.use(this.server, steps, async (connection) => {
      await this.bindForSearch(connection, steps);
      const start = performance.now();
      try {
        const entry = await steps.run(
          'find the user',
          () => this.find(connection, username),
          ({ dn }) => dn,
        );
        await steps.run('bind as the user', () => this.bindAs(connection, entry, password, start));
        return await steps.run('read the attributes', () => personOf(entry, this.attributes));
      } catch (error) {
        await sleep(Math.max(0, start + this.delay.ms - performance.now()));
        throw error;
      }
    });
  }

  private async bindForSearch(connection: Connection, steps: Steps): Promise<void> {
    if (!this.searcher) return;
    const { dn, password } = this.searcher;
    const hint = password === password.trim() ? '' : '; bindPassword starts or ends with a space';
    const start = performance.now();
    await steps.run(
      'bind as bindDN',
      () =>
        connection.bind(dn, password).catch((error: unknown) => {
          throw isRefusal(error)
            ? new Error(`the directory refused ${dn} with result ${error.code}${hint}`)
            : error;
        }),
      () => dn,
    );
    // Until a person logs in, this is the only sign of how long a password takes.
    this.delay.observe(dn, true, performance.now() - start);
  }

  private async search(connection: Connection, username: string): Promise<Entry[]> {
    const { baseDN, scope } = this.url;
    try {
      return await connection.search(baseDN, {
        scope,
        filter: userFilter(this.url, username),
        attributes: requestedAttributes(this.attributes),
        explicitBufferAttributes: EVERY_ATTRIBUTE,
        sizeLimit: 2,
      });
    } catch (error) {
      throw error instanceof NoSuchObjectError
        ? new Error(`${baseDN} does not exist or may not be read`)
        : error;
    }
  }

  private async find(connection: Connection, username: string): Promise<Entry> {
    const [entry, another] = await this.search(connection, username);
    if (entry && !another) return entry;
    await this.imitateBind(connection);
    if (!entry || !another) throw new Denial('no entry matches');
    throw new Denial(`the name is ambiguous: it matches ${entry.dn} and ${another.dn}`);
  }

  /** `start` is when the search for the entry began. */
  private async bindAs(
    connection: Connection,
    { dn }: Entry,
    password: string,
    start: number,
  ): Promise<void> {
    try {
      await connection.bind(dn, password);
      this.delay.observe(dn, true, performance.now() - start);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.delay.observe(dn, false, performance.now() - start);
      throw new Denial(`the directory refused the password with result ${error.code}`);
    }
  }

  /** Spends the round trip of a real bind, so that an unknown name looks like a wrong password. */
  private async imitateBind(connection: Connection): Promise<void> {
    const nobody = [`cn=${randomUUID()}`, this.url.baseDN].filter(Boolean).join(',');
    await connection.bind(nobody, randomUUID()).catch(() => undefined);
  }
}
