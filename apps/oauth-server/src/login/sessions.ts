import { Inject, Injectable } from '@nestjs/common';
import { tokenDigest } from '@postern/api';
import { Database } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import { COOKIE_OPTIONS, cookieName } from '../http/envelopes.js';
import type { Visit } from '../http/visit.js';
import { dependenciesOf, type Login } from '../revocation/dependencies.js';
import { Revocations } from '../revocation/revocations.js';
import { randomSecret } from '../secrets.js';
import { localPath } from './paths.js';
import { Providers } from './providers.js';

const COOKIE = cookieName('session');
const LIFETIME_SECONDS = 300;
const MAX_SESSIONS_PER_USER = 256;

interface Row {
  user_name: string;
  user_uid: string;
  identity: string | null;
  since: number;
}

function idOf({ request }: Visit): string | undefined {
  const secret = request.cookies[COOKIE];
  return secret ? tokenDigest(secret) : undefined;
}

/** Carries a login to the end of one authorization. The browser holds a secret, and the table its digest. */
@Injectable()
export class Sessions {
  constructor(
    private readonly database: Database,
    private readonly providers: Providers,
    private readonly revocations: Revocations,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** Replaces the browser's session, and sends it on to where it was going. */
  async begin(visit: Visit, { user, identity, since }: Login, then: string): Promise<void> {
    const secret = randomSecret();
    await this.database.query(
      `with displaced as (
         delete from sessions where id in (
           select id from sessions where id = $6 or id in (
             select id from sessions where user_uid = $3
             order by expires_at desc offset ${MAX_SESSIONS_PER_USER - 1})
           for update skip locked))
       insert into sessions (id, user_name, user_uid, identity, since, expires_at)
       values ($1, $2, $3, $4, $5, now() + make_interval(secs => ${LIFETIME_SECONDS}))`,
      [tokenDigest(secret), user.name, user.uid, identity, since, idOf(visit)],
    );
    void visit.reply.setCookie(COOKIE, secret, { ...COOKIE_OPTIONS, maxAge: LIFETIME_SECONDS });
    visit.redirect(this.settings.oauthPublicUrl + localPath(then));
  }

  async loginOf(visit: Visit): Promise<Login | undefined> {
    const id = idOf(visit);
    if (!id) return undefined;
    const [row] = await this.database.query<Row>(
      'select user_name, user_uid, identity, since from sessions where id = $1 and expires_at > now()',
      [id],
    );
    if (!row) return undefined;
    const user = { name: row.user_name, uid: row.user_uid };
    const login = { user, identity: row.identity ?? undefined, since: row.since };
    if (await this.revocations.findBroken(dependenciesOf(login), login.since)) return undefined;
    return (await this.providers.stillExists(user, visit.id)) ? login : undefined;
  }

  /** Whether it was this request that ended the session. Of several that try at once, only one does. */
  async end(visit: Visit): Promise<boolean> {
    const id = idOf(visit);
    if (!id) return false;
    const ended = await this.database.query('delete from sessions where id = $1 returning id', [id]);
    void visit.reply.clearCookie(COOKIE, COOKIE_OPTIONS);
    return ended.length > 0;
  }
}
