import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type LdapUrl, parseLdapUrl, type ProviderSettings } from '@postern/api';
import type { Credentials } from '@postern/contracts';
import { type Entry, NoSuchObjectError, ResultCodeError } from 'ldapts';
import { AccessDenied, type PasswordProvider, type Profile, type Sources } from '../provider.js';
import { secretPassword } from '../secret-text.js';
import type { Steps } from '../steps.js';
import { Connection, type Server } from './connection.js';
import { type Attributes, EVERY_ATTRIBUTE, profileOf, requestedAttributes } from './entry.js';
import { FailureDelay } from './failure-delay.js';
import { userFilter } from './filter.js';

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
  const server: Server = { host: url.host, port: url.port, security, ca, timeoutMs };
  return new LdapProvider(server, url, attributes, searcher);
}

/** Wrong credentials (48, 49), and the results by which directories report a locked or disabled account. */
const BIND_REJECTED = new Set([48, 49, 19, 50, 53]);

const isBindRejected = (error: unknown): error is ResultCodeError =>
  error instanceof ResultCodeError && BIND_REJECTED.has(error.code);

class LdapProvider implements PasswordProvider {
  readonly flow = 'password';
  private readonly delay = new FailureDelay();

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

  async authenticate({ username, password }: Credentials, steps: Steps): Promise<Profile> {
    // An empty password is an unauthenticated bind, which some directories accept (RFC 4513, 5.1.2).
    if (username === '' || password === '') throw new AccessDenied('the user name or the password is empty');
    return Connection.use(this.server, steps, async (connection) => {
      await this.bindForSearch(connection, steps);
      const start = performance.now();
      try {
        const entry = await steps.run(
          'find the user',
          () => this.find(connection, username),
          ({ dn }) => dn,
        );
        await steps.run('bind as the user', () => this.bindAs(connection, entry.dn, password, start));
        return await steps.run('read the attributes', () => profileOf(entry, this.attributes));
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
          throw isBindRejected(error)
            ? new Error(`the directory refused ${dn} with result ${error.code}${hint}`)
            : error;
        }),
      () => dn,
    );
    // Until a user logs in, this is the only measure of how long a bind takes.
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
    if (!entry || !another) throw new AccessDenied('no entry matches');
    throw new AccessDenied(`the name is ambiguous: it matches ${entry.dn} and ${another.dn}`);
  }

  /** `start` is when the search for the entry began. */
  private async bindAs(connection: Connection, dn: string, password: string, start: number): Promise<void> {
    try {
      await connection.bind(dn, password);
      this.delay.observe(dn, true, performance.now() - start);
    } catch (error) {
      if (!isBindRejected(error)) throw error;
      this.delay.observe(dn, false, performance.now() - start);
      throw new AccessDenied(`the directory refused the password with result ${error.code}`);
    }
  }

  /** Takes as many round trips as a real bind, so that an unknown name looks like a wrong password. */
  private async imitateBind(connection: Connection): Promise<void> {
    const nobody = [`cn=${randomUUID()}`, this.url.baseDN].filter(Boolean).join(',');
    await connection.bind(nobody, randomUUID()).catch(() => undefined);
  }
}
